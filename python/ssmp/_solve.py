"""Matching two lists of amounts."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal, SupportsIndex

from . import _native
from ._arguments import Amount, Data, Header, seconds, whole_or_none
from ._frames import Tabular, rows_by_match
from ._sources import amounts_of, as_decimals

SolverName = Literal["auto", "search", "dp", "milp", "lattice", "search-reference", "dp-reference"]
SCHEMA = {"side": str, "position": int, "amount": Decimal, "match": int, "difference": Decimal}


@dataclass
class Match:
    """A subset of each list, as positions from 0, and the sum of `a` less that of `b`."""

    a: list[int]
    b: list[int]
    difference: Decimal


@dataclass(kw_only=True)
class Solution(Tabular):
    """Disjoint matches, verified, and what is known about them.

    Its table has a row for each amount, with its `side`, its `position` and its `match`.

    Attributes:
        status: `optimal` if no solution scores higher, `maximal` if no match exists among the
            unmatched amounts, `found` for the one match of `first`, and `limit` if time or memory
            ended the run. The matches are valid in any case.
        score: the matched amounts plus the weight times the matches. It is a `Decimal` if it has
            a fraction.
        upper_bound: a score that no solution exceeds, where the solver has one.
        seconds: the time of solving alone.
    """

    status: Literal["optimal", "maximal", "found", "limit"]
    score: int | Decimal
    upper_bound: int | Decimal | None
    seconds: float
    matches: list[Match]
    unmatched_a: list[int]
    unmatched_b: list[int]
    _amounts: tuple[list[Any], list[Any]] = field(repr=False, compare=False)

    def _schema(self) -> dict[str, type]:
        return SCHEMA

    def _rows(self) -> Iterator[dict[str, Any]]:
        a, b = self._amounts
        amounts = {"a": as_decimals(a, "a"), "b": as_decimals(b, "b")}
        return rows_by_match(
            self.matches,
            (self.unmatched_a, self.unmatched_b),
            lambda side, position: {"amount": amounts[side][position]},
        )


def _score(text: str) -> int | Decimal:
    return Decimal(text) if "." in text else int(text)


def solve(
    a: Data,
    b: Data,
    *,
    epsilon: Amount = 0,
    weight: Amount = 1,
    solver: SolverName = "auto",
    first: bool = False,
    amount: Header | None = None,
    threads: SupportsIndex | None = None,
    time_limit: float | None = None,
    memory_limit: SupportsIndex | None = None,
) -> Solution:
    """Finds disjoint pairs of subsets of `a` and `b` whose sums agree, with the highest score.

    Args:
        a, b: amounts, as a list, an array, a series, a frame or a `Statement`. Each is an int, a
            str, a `Decimal`, or a float, which counts by its shortest decimal form.
        epsilon: how far the two sums of a match may differ.
        weight: what a match adds to the score, beside its amounts. At 0 the most amounts are
            matched, and a large one asks for the most matches.
        solver: `auto` improves a solution until it is proven or the time is up. `search`, `dp`
            and `lattice` stop when no match is left.
        first: whether one match, or proof that there is none, is enough.
        amount: the frames' column. By default it is the only one, or the one called `amount`.
        threads: by default one for each core.
        time_limit: seconds; by default 10 for `auto` and 90 for the others. `math.inf` is none.
        memory_limit: bytes; by default 2 GiB.

    Raises:
        InputError: if an amount or an argument cannot be used. Reaching a limit is no error.

    >>> solve([100, 45], [60, 40, 20, 25, 7]).score
    8
    >>> solve([100, 45], [60, 40, 20, 25, 7], weight="0.25").score
    Decimal('6.5')
    """
    in_a, in_b = amounts_of({"a": a, "b": b}, amount)
    settings = {
        "epsilon": epsilon,
        "weight": weight,
        "solver": str(solver),
        "first": bool(first),
        "threads": whole_or_none("threads", threads),
        "time_limit": seconds(time_limit),
        "memory_limit": whole_or_none("memory_limit", memory_limit, sys.maxsize),
    }
    answer = _native.solve(in_a, in_b, settings)
    return Solution(
        status=answer["status"],
        score=_score(answer["score"]),
        upper_bound=None if answer["upper_bound"] is None else _score(answer["upper_bound"]),
        seconds=answer["seconds"],
        matches=[Match(of_a, of_b, Decimal(off)) for of_a, of_b, off in answer["matches"]],
        unmatched_a=answer["unmatched"][0],
        unmatched_b=answer["unmatched"][1],
        _amounts=(in_a, in_b),
    )
