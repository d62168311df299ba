"""Matching two lists of transactions."""

from decimal import Decimal
from typing import Any, Literal, SupportsIndex

from . import _native
from ._arguments import Amount, Data, Header, seconds, whole_or_none
from ._report import JudgedMatch, NearMiss, Report, Rival
from ._sources import statement_of
from ._statement import Hints, fields, given_hints, warn_of
from ._transaction import Statement


def reconcile(
    a: Data,
    b: Data | None = None,
    *,
    days: SupportsIndex | None = None,
    epsilon: Amount = 0,
    max_size: SupportsIndex | None = None,
    negate: Literal["a", "b"] | None = None,
    as_written: bool = False,
    objective: Literal["likeliest", "simplest", "paper"] = "likeliest",
    amount: Header | None = None,
    date: Header | None = None,
    key: Header | list[Any] | None = None,
    threads: SupportsIndex | None = None,
    time_limit: float | None = None,
) -> Report:
    """Finds which transactions of `a` explain which of `b`, and says how far to trust each match.

    Args:
        a, b: each a file or a frame, which `read_statement` then reads; a `Statement`; or a list of
            amounts or of `Transaction` objects. Without `b`, it finds what nets to zero within `a`.
        days: the most days between a match's first and last transaction. By default the usual
            window is learnt from the lists.
        epsilon: how far the sums may differ: an amount, or a share of the larger, such as `"1%"`.
        max_size: the most transactions in a match, from 2 to 32. By default 6, and any for a batch.
        negate: the side whose signs are flipped.
        as_written: go on even if one side seems to have mirrored signs, no signs or another unit.
        objective: the most evidence, the shortest matches, or the highest score as in `solve`.
        amount, date: columns of both sides, where they are not detected. To say more, or to say it
            of one side, call `read_statement` yourself.
        key: a column of both sides, such as a customer, or a list of them. All transactions of a
            match must agree there.
        threads: by default one for each core.
        time_limit: seconds; by default 60, or 10 for the objective `paper`.

    Raises:
        InputError: if a file, a cell or an argument cannot be used. Reaching a limit is no error.

    >>> bank = {"amount": ["500.37"], "date": ["2024-03-07"]}
    >>> books = {"amount": [500.37, 200.11, 300.26], "date": ["2024-02-01"] + 2 * ["2024-03-05"]}
    >>> reconcile(bank, books, days=3).matches[0].b
    [1, 2]
    """
    settings = {
        "epsilon": epsilon,
        "days": whole_or_none("days", days),
        "max_size": whole_or_none("max_size", max_size),
        "negate": None if negate is None else str(negate),
        "as_written": bool(as_written),
        "objective": str(objective),
        "threads": whole_or_none("threads", threads),
        "time_limit": seconds(time_limit),
    }
    hints = given_hints(amount=amount, date=date, key=key)
    in_a, in_b = read_both(a, [] if b is None else b, hints, needs_dates=days is not None)
    of_b = None if b is None else list(map(fields, in_b))
    answer = _native.reconcile(list(map(fields, in_a)), of_b, settings)
    doubts = in_a.warnings + in_b.warnings + answer["warnings"]
    if in_a and in_b and keys_in(in_a).isdisjoint(keys_in(in_b)):
        doubts.append(f"no key is on both sides; the first are {in_a[0].keys} and {in_b[0].keys}")
    warn_of(doubts)
    return Report(
        status=answer["status"],
        score=answer["score"],
        seconds=answer["seconds"],
        matches=[judged_match(match) for match in answer["matches"]],
        cancelled=[judged_match(match) for match in answer["cancelled"]],
        days=answer["days"],
        unmatched_a=answer["unmatched"][0],
        unmatched_b=answer["unmatched"][1],
        near_misses=[
            NearMiss(a=of_a, b=of_b, difference=Decimal(off), why=why)
            for of_a, of_b, off, why in answer["near_misses"]
        ],
        not_covered=answer["not_covered"],
        warnings=doubts,
        statement_a=in_a,
        statement_b=in_b,
    )


def read_both(a: Data, b: Data, hints: Hints, needs_dates: bool) -> tuple[Statement, Statement]:
    """Each may settle what the other leaves unclear. An open file can be read only once."""
    read_early: list[Statement] = []

    def read_b_alone() -> Statement:
        read_early.append(statement_of(b, "b", hints, needs_dates, None))
        return read_early[0]

    in_a = statement_of(a, "a", hints, needs_dates, read_b_alone)
    if read_early:
        return in_a, read_early[0]
    return in_a, statement_of(b, "b", hints, needs_dates, lambda: in_a)


def keys_in(statement: Statement) -> set[tuple[str, ...]]:
    return {tuple(map(str.lower, transaction.keys)) for transaction in statement}


def judged_match(native: dict[str, Any]) -> JudgedMatch:
    native["difference"] = Decimal(native["difference"])
    native["rivals"] = [Rival(*rival) for rival in native["rivals"]]
    return JudgedMatch(**native)
