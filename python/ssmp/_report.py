"""What a reconciliation returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

from ._frames import Tabular, as_columns
from ._statement import TRANSACTION_COLUMNS, Transaction

MATCH_COLUMNS = ["match", "trust", "probability", "why", "difference"]


@dataclass
class Rival:
    """Another match of some of the same transactions."""

    a: list[int]
    b: list[int]


@dataclass
class JudgedMatch:
    """Transactions of each side, as places from 0, and how far their match can be trusted.

    Attributes:
        difference: the sum of `a` less that of `b`, with the signs that were compared.
        trust: `ambiguous` if a rival would do about as well, `coincidence` if chance could well
            explain it, and `unjudged` for the objective `paper`.
        probability, why: an estimate that it is true, and a phrase; for the objective `likeliest`.
    """

    a: list[int]
    b: list[int]
    difference: Decimal
    trust: Literal["confident", "ambiguous", "coincidence", "unjudged"]
    probability: float | None
    why: str | None
    rivals: list[Rival]


@dataclass
class NearMiss:
    """Two transactions that would match but for one thing, which `why` names."""

    a: int
    b: int
    difference: Decimal
    why: str


@dataclass
class Report(Tabular):
    """Disjoint matches, verified, and what is left.

    Attributes:
        status: `maximal` if the unmatched transactions hold no short match, `optimal` if no
            matches score higher, and `limit` if something was `not_covered`.
        matches: the confident ones first.
        warnings: what to check. Each was also raised as an `InputWarning`.
        a, b: the transactions, as they were read.
    """

    status: Literal["maximal", "optimal", "limit"]
    score: int
    seconds: float
    matches: list[JudgedMatch]
    unmatched_a: list[int]
    unmatched_b: list[int]
    near_misses: list[NearMiss]
    not_covered: list[str]
    warnings: list[str]
    a: list[Transaction] = field(repr=False)
    b: list[Transaction] = field(repr=False)

    def to_dict(self) -> dict[str, list[Any]]:
        """A row for each transaction, match by match, and then the unmatched ones.

        It has its `side` and `index`, its own fields, and the number of its `match` with that
        one's `trust`, `probability`, `why` and `difference`.
        """
        return as_columns(["side", "index", *TRANSACTION_COLUMNS, *MATCH_COLUMNS], self._rows())

    def _rows(self) -> Iterator[dict[str, Any]]:
        def rows_of(in_a: list[int], in_b: list[int]) -> Iterator[dict[str, Any]]:
            for side, transactions, indices in (("a", self.a, in_a), ("b", self.b, in_b)):
                for index in indices:
                    yield {"side": side, "index": index, **vars(transactions[index])}

        for number, match in enumerate(self.matches):
            for row in rows_of(match.a, match.b):
                yield {**row, "match": number, **vars(match)}
        yield from rows_of(self.unmatched_a, self.unmatched_b)
