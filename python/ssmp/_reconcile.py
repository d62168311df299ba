"""Matching two lists of transactions."""

from decimal import Decimal
from typing import Any, Literal, TypeAlias

from . import _native
from ._arguments import Amount, Data, seconds, whole_or_none
from ._columns import for_each_side
from ._errors import InputError
from ._report import JudgedMatch, NearMiss, Report, Rival
from ._sources import transactions_of
from ._statement import Column, Transaction, is_file, read, warn_of

Columns: TypeAlias = Column | tuple[Column, Column]


def reconcile(
    a: Data,
    b: Data,
    *,
    days: int | None = None,
    epsilon: Amount = 0,
    max_size: int | None = None,
    negate: Literal["a", "b"] | None = None,
    objective: Literal["likeliest", "simplest", "paper"] = "likeliest",
    amount: Columns = None,
    date: Columns = None,
    id: Columns = None,
    text: Columns = None,
    key: Columns = None,
    threads: int | None = None,
    time_limit: float | None = None,
) -> Report:
    """Finds which transactions of `a` explain which of `b`, and says how far to trust each match.

    Args:
        a, b: each a file as for `read_statement`, a `Statement`, a frame, or a list of amounts, of
            dictionaries or of `Transaction` objects.
        days: the most days between a match's first and last transaction. Give this or a key for
            all but short lists, or chance will match much.
        epsilon: how far the sums may differ: an amount, or a share of the larger, such as `"1%"`.
        max_size: the most transactions in a match, from 2 to 32. By default 6, and any for a batch.
        negate: the side whose signs are flipped.
        objective: the most evidence, the shortest matches, or the highest score as in `solve`.
        amount, date, id, text: columns. Each holds for both sides, or is a pair with one for each,
            of which either may be `None`. By default a frame's columns are those of these names,
            in any case, or `description` for the text. Its column `currency` is read too, and its
            other columns of text are evidence. A file's text is always detected.
        key: a column, such as a customer, on which all transactions of a match must agree.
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
        "negate": negate,
        "objective": objective,
        "threads": whole_or_none("threads", threads),
        "time_limit": seconds(time_limit),
    }
    named = {"amount": amount, "date": date, "id": id, "text": text, "key": key}
    lists = []
    doubts = []
    for side, (name, data) in enumerate([("a", a), ("b", b)]):
        headers = {role: for_each_side(role, given)[side] for role, given in named.items()}
        headers = {role: header for role, header in headers.items() if header is not None}
        if not is_file(data):
            lists.append(transactions_of(data, name, headers))
        elif "text" in headers:
            raise InputError(f"{name} is a file, so text= cannot name a column of it")
        else:
            statement = read(data, headers, needs_dates=days is not None)
            lists.append(statement.transactions)
            doubts += statement.warnings

    in_a, in_b = lists
    answer = _native.reconcile(list(map(fields, in_a)), list(map(fields, in_b)), settings)
    doubts += answer["warnings"]
    warn_of(doubts)
    return Report(
        status=answer["status"],
        score=answer["score"],
        seconds=answer["seconds"],
        matches=[judged_match(match) for match in answer["matches"]],
        unmatched_a=answer["unmatched"][0],
        unmatched_b=answer["unmatched"][1],
        near_misses=[NearMiss(x, y, Decimal(off), why) for x, y, off, why in answer["near_misses"]],
        not_covered=answer["not_covered"],
        warnings=doubts,
        a=in_a,
        b=in_b,
    )


def fields(transaction: Transaction) -> "_native._Fields":
    date = transaction.date
    return (
        str(transaction.amount),
        (date.year, date.month, date.day) if date else None,
        transaction.id,
        transaction.text,
        transaction.details,
        transaction.currency,
        [] if transaction.key is None else [transaction.key],
        None,
    )


def judged_match(native: dict[str, Any]) -> JudgedMatch:
    native["difference"] = Decimal(native["difference"])
    native["rivals"] = [Rival(*rival) for rival in native["rivals"]]
    return JudgedMatch(**native)
