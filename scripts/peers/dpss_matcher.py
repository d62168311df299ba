"""dpss's `sequence_matcher`, for whole amounts without a tolerance. Usage: dpss_matcher.py SECONDS THREADS

It has no time limit, and its answers vary from call to call. So it is called again and again, in a
process that is ended at the limit, and the best answer counts. Subsets of any length score best.
"""

import itertools
import multiprocessing
import os
import sys
from multiprocessing.connection import Connection

import dpss
from adapter import Best, Instance, read_instance

CANDIDATES = [3, 10, 5, 30]


def indices(amounts: list[int], unused: list[int | None]) -> list[int]:
    found = []
    for amount in amounts:
        found.append(unused.index(amount))
        unused[found[-1]] = None
    return found


def search(instance: Instance, answers: Connection) -> None:
    for candidates in itertools.cycle(CANDIDATES):
        lengths = len(instance.a), len(instance.b)
        for pairs, _, _ in dpss.sequence_matcher(instance.a, instance.b, *lengths, candidates, False, False):
            a: list[int | None] = list(instance.a)
            b: list[int | None] = list(instance.b)
            answers.send([(indices(left, a), indices(right, b)) for left, right in pairs if left and right])


def main() -> None:
    limit, os.environ["RAYON_NUM_THREADS"] = float(sys.argv[1]), sys.argv[2]
    instance, best = read_instance(), Best()
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=search, args=(instance, sender), daemon=True)
    process.start()
    sender.close()
    while (left := limit - best.elapsed()) > 0 and receiver.poll(left):
        best.offer(receiver.recv())
    process.kill()
    best.print("limit")


if __name__ == "__main__":
    main()
