#!/usr/bin/env python3
"""Measures what a call from Python costs beyond the solving. Needs the package, built for release.

Prints Markdown.
"""

import random
import statistics
import time
from decimal import Decimal
from typing import Any

import ssmp

CALLS = 2000
MICROSECONDS = 1e6


def overheads(a: list[Any], b: list[Any]) -> list[float]:
    """The time of each call, less the time that the solver reports."""
    times = []
    for _ in range(CALLS):
        started = time.perf_counter()
        solution = ssmp.solve(a, b)
        times.append(time.perf_counter() - started - solution.seconds)
    return times


def main() -> None:
    chance = random.Random(0)
    print(f"| overhead of `solve`, over {CALLS} calls | median | p99 |\n|---|--:|--:|")
    for count in (3, 10):
        cents = [[chance.randint(1, 10_000) for _ in range(count)] for _ in "ab"]
        for kind in (float, Decimal):
            a, b = ([kind(f"{own / 100:.2f}") for own in side] for side in cents)
            percentiles = statistics.quantiles(overheads(a, b), n=100)
            median, p99 = (f"{percentiles[at] * MICROSECONDS:.0f} µs" for at in (49, 98))
            print(f"| {count} + {count} amounts, as {kind.__name__} | {median} | {p99} |")


if __name__ == "__main__":
    main()
