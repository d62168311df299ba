"""dpss's `sequence_matcher`, for whole amounts without a tolerance. Usage: dpss_matcher.py SECONDS THREADS

It has no time limit, and no one setting suits all sizes. So it runs with ever longer subsets and more
candidates, in a process that is ended at the limit, and the best answer counts.
"""

import multiprocessing
import os
import sys
from multiprocessing.connection import Connection

import dpss
from adapter import Best, Instance, read_instance

# The longest subset of the shorter and of the longer list, and the number of candidate answers.
SETTINGS = [(1, 3, 10), (2, 3, 10), (2, 4, 10), (3, 4, 10), (3, 5, 10), (4, 6, 10), (5, 8, 10), (10, 30, 10)]
MORE_CANDIDATES = 30


def indices(amounts: list[int], unused: list[int | None]) -> list[int]:
    found = []
    for amount in amounts:
        found.append(unused.index(amount))
        unused[found[-1]] = None
    return found


def search(instance: Instance, answers: Connection) -> None:
    for factor in (1, MORE_CANDIDATES):
        for keys, targets, candidates in SETTINGS:
            found = dpss.sequence_matcher(instance.a, instance.b, keys, targets, candidates * factor, False, False)
            for pairs, _, _ in found:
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
    status: str | None = "limit"
    try:
        while best.elapsed() < limit and receiver.poll(limit - best.elapsed()):
            best.offer(receiver.recv())
    except EOFError:
        status = None
    process.kill()
    best.print(status)


if __name__ == "__main__":
    main()
