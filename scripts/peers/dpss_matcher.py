"""dpss's `sequence_matcher`, for whole amounts without a tolerance.

Usage: dpss_matcher.py SECONDS THREADS

It has no time limit, and its answers vary from call to call. So it is called again and again, in a
process that is ended at the limit, and the best answer counts. Subsets of any length score best.
"""

import itertools
import multiprocessing
import os
import sys
from multiprocessing.connection import Connection

import dpss
from adapter import Best, Instance, Match, read_instance

# How many answers each call asks for, in turn.
CANDIDATES = [3, 10, 5, 30]


def take_indices(amounts: list[int], unused: list[int | None]) -> list[int]:
    """dpss answers in amounts. Each is struck from `unused`, so that equal ones get their own."""
    indices = []
    for amount in amounts:
        index = unused.index(amount)
        unused[index] = None
        indices.append(index)
    return indices


def as_matches(instance: Instance, pairs: list[tuple[list[int], list[int]]]) -> list[Match]:
    unused_a: list[int | None] = list(instance.a)
    unused_b: list[int | None] = list(instance.b)
    matches = []
    for left, right in pairs:
        if left and right:
            matches.append(Match(take_indices(left, unused_a), take_indices(right, unused_b)))
    return matches


def search(instance: Instance, sender: Connection) -> None:
    longest_a = len(instance.a)
    longest_b = len(instance.b)
    must_match_all = False
    for candidates in itertools.cycle(CANDIDATES):
        answers = dpss.sequence_matcher(
            instance.a, instance.b, longest_a, longest_b, candidates, must_match_all, must_match_all
        )
        for pairs, _, _ in answers:
            sender.send(as_matches(instance, pairs))


def main() -> None:
    time_limit = float(sys.argv[1])
    os.environ["RAYON_NUM_THREADS"] = sys.argv[2]
    instance = read_instance()
    best = Best()
    receiver, sender = multiprocessing.Pipe(duplex=False)
    forking = multiprocessing.get_context("fork")
    process = forking.Process(target=search, args=(instance, sender), daemon=True)
    process.start()
    sender.close()
    while (time_left := time_limit - best.elapsed()) > 0 and receiver.poll(time_left):
        best.offer(receiver.recv())
    process.kill()
    best.print("limit")


if __name__ == "__main__":
    main()
