"""What a reconciliation returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

from ._frames import Tabular, rows_by_match
from ._transaction import TRANSACTION_SCHEMA, Statement

MATCH_SCHEMA = {"match": int, "trust": str, "probability": float, "why": str, "difference": Decimal}


@dataclass
class Rival:
    """Another match of some of the same transactions."""

    a: list[int]
    b: list[int]


@dataclass(kw_only=True)
class JudgedMatch:
    """Transactions of each side, as positions from 0, and how far their match can be trusted.

    Attributes:
        difference: the sum of `a` less that of `b`, with the signs that were compared.
        trust: `ambiguous` if a rival would do about as well, `coincidence` if chance could well
            explain it or something speaks against it, and `unjudged` for the objective `paper`.
        probability, why: an estimate that it is true, and a phrase; not for the objective `paper`.
    """

    a: list[int]
    b: list[int]
    difference: Decimal
    trust: Literal["confident", "ambiguous", "coincidence", "unjudged"]
    probability: float | None
    why: str | None
    rivals: list[Rival]


@dataclass(kw_only=True)
class NearMiss:
    """Two transactions that would match but for one thing, which `why` names."""

    a: int
    b: int
    difference: Decimal
    why: str


@dataclass(kw_only=True)
class Report(Tabular):
    """Disjoint matches, verified, and what is left.

    Its table has a row for each transaction, match by match, then the cancelled and the unmatched
    ones: its `side` and `position`, its own fields, and its `match` with the verdict.

    Attributes:
        status: `maximal` if the unmatched transactions hold no short match, `optimal` if no
            matches score higher, and `limit` if something was `not_covered`.
        matches: the confident ones first.
        cancelled: transactions of one side that cancel each other, such as a cheque and its void.
        days: the window that was given or learnt, if any.
        warnings: what to check. Each was also raised as an `InputWarning`.
        statement_a, statement_b: the transactions, and how they were read.
    """

    status: Literal["maximal", "optimal", "limit"]
    score: int
    seconds: float
    matches: list[JudgedMatch]
    cancelled: list[JudgedMatch]
    days: int | None
    unmatched_a: list[int]
    unmatched_b: list[int]
    near_misses: list[NearMiss]
    not_covered: list[str]
    warnings: list[str]
    statement_a: Statement = field(repr=False)
    statement_b: Statement = field(repr=False)

    def _schema(self) -> dict[str, type]:
        return {"side": str, "position": int, **TRANSACTION_SCHEMA, **MATCH_SCHEMA}

    def _rows(self) -> Iterator[dict[str, Any]]:
        statements = {"a": self.statement_a, "b": self.statement_b}
        return rows_by_match(
            self.matches + self.cancelled,
            (self.unmatched_a, self.unmatched_b),
            lambda side, position: vars(statements[side][position]),
        )
