"""Matching two lists of amounts."""

import sys
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from . import _native
from ._arguments import Amount, Data, seconds, whole_or_none
from ._columns import for_each_side
from ._frames import Tabular, as_columns
from ._sources import amounts_of

SolverName = Literal["auto", "search", "dp", "milp", "lattice", "search-reference", "dp-reference"]


@dataclass
class Match:
    """A subset of each list, as places from 0. `difference` is the sum of `a` less that of `b`."""

    a: list[int]
    b: list[int]
    difference: Decimal


@dataclass
class Solution(Tabular):
    """Disjoint matches, verified, and what is known about them.

    Attributes:
        status: `optimal` if no solution scores higher, `maximal` if no match exists among the
            unmatched amounts, `found` for the one match of `first`, and `limit` if time or memory
            ended the run. The matches are valid in any case.
        score: the matched amounts plus the matches.
        upper_bound: a score that no solution exceeds, where the solver has one.
        seconds: the time of solving alone.
    """

    status: Literal["optimal", "maximal", "found", "limit"]
    score: int
    upper_bound: int | None
    seconds: float
    matches: list[Match]
    unmatched_a: list[int]
    unmatched_b: list[int]

    def to_dict(self) -> dict[str, list[Any]]:
        """A row for each amount: its `side` and `index`, and its `match` and `difference`."""
        matched = [
            {"side": side, "index": index, "match": number, "difference": match.difference}
            for number, match in enumerate(self.matches)
            for side, indices in (("a", match.a), ("b", match.b))
            for index in indices
        ]
        left = [{"side": "a", "index": index} for index in self.unmatched_a]
        left += [{"side": "b", "index": index} for index in self.unmatched_b]
        return as_columns(["side", "index", "match", "difference"], matched + left)


def solve(
    a: Data,
    b: Data,
    *,
    epsilon: Amount = 0,
    solver: SolverName = "auto",
    first: bool = False,
    amount: str | tuple[str, str] | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> Solution:
    """Finds disjoint pairs of subsets of `a` and `b` whose sums agree, with the highest score.

    Args:
        a, b: amounts, as a list, an array, a series, a frame or a `Statement`. Each is an int, a
            str, a `Decimal`, or a float, which counts by its shortest decimal form.
        epsilon: how far the two sums of a match may differ.
        solver: `auto` improves a solution until it is proven or the time is up. `search`, `dp`
            and `lattice` stop when no match is left.
        first: whether one match, or proof that there is none, is enough.
        amount: a frame's column, or a pair with one for each. By default it is the only column,
            or the one called `amount`.
        threads: by default one for each core.
        time_limit: seconds; by default 10 for `auto` and 90 for the others. `math.inf` is none.
        memory_limit: bytes; by default 2 GiB.

    Raises:
        InputError: if an amount or an argument cannot be used. Reaching a limit is no error.

    >>> solve([100, 45], [60, 40, 20, 25, 7]).score
    8
    """
    in_a, in_b = for_each_side("amount", amount)
    settings = {
        "epsilon": epsilon,
        "solver": solver,
        "first": bool(first),
        "threads": whole_or_none("threads", threads),
        "time_limit": seconds(time_limit),
        "memory_limit": whole_or_none("memory_limit", memory_limit, sys.maxsize),
    }
    answer = _native.solve(amounts_of(a, "a", in_a), amounts_of(b, "b", in_b), settings)
    return Solution(
        answer["status"],
        answer["score"],
        answer["upper_bound"],
        answer["seconds"],
        [Match(of_a, of_b, Decimal(off)) for of_a, of_b, off in answer["matches"]],
        *answer["unmatched"],
    )
