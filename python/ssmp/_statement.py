"""Reading transactions from a file or a frame."""

import datetime
import os
import warnings
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from . import _native
from ._arguments import Amount, Data, Header
from ._columns import Column, columns_of, find_column
from ._errors import InputError, InputWarning, ReadError
from ._tables import FIRST_ROW, Table, with_positions
from ._transaction import Statement, Transaction

# The arguments of `read_statement` that were given, with those of `LIST_HINTS` as lists.
Hints: TypeAlias = dict[str, Any]
# Gives the other side of a reconciliation, which may settle what a file leaves unclear.
Other: TypeAlias = Callable[[], Statement] | None

MOST_FILE_BYTES = 1 << 30
COLUMN_HINTS = ("amount", "debit", "credit", "sign", "balance", "status", "date", "id")
OTHER_HINTS = ("opening", "scale", "sheet", "encoding", "separator", "decimal_mark", "date_order")
LIST_HINTS = ("key", "outgoing", "incoming", "where")
NO_COLUMN = "none"
SKIPPED_BECAUSE = {
    "total_or_balance": "looks like a total or a balance",
    "not_booked": "is pending or has failed",
    "not_selected": "does not meet where=",
    "header": "looks like a header",
    "title": "looks like a title",
}


def read_statement(
    source: Data,
    *,
    amount: Header | None = None,
    debit: Header | None = None,
    credit: Header | None = None,
    sign: Header | None = None,
    outgoing: str | list[str] | None = None,
    incoming: str | list[str] | None = None,
    balance: Header | None = None,
    opening: Amount | None = None,
    status: Header | None = None,
    where: str | list[str] | None = None,
    scale: Amount | None = None,
    date: Header | None = None,
    id: Header | None = None,
    key: Header | list[Any] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal_mark: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
) -> Statement:
    """Reads CSV, a workbook, a web page's table, OFX, CAMT, MT940, BAI2, QIF or a list of numbers.

    The format, the columns and the ways of writing numbers and dates are detected, and the amounts
    are checked against the file's balances. The arguments settle what is unclear.

    Args:
        source: a path, the file's bytes, or a file that is open in binary mode. A frame is read as
            its CSV file would be, but each of its rows must be a transaction.
        amount, date, id: columns, each by its header; those of a file also by their number from 1.
            `"none"` turns the sign, the date or the id off.
        debit, credit: the columns of money out and in, instead of `amount`.
        sign: a column of words, such as debit and credit, that give each amount its sign.
        outgoing, incoming: words of that column that mean money out and in.
        balance: the column of the running balance. `"none"` reads a file that does not add up.
        opening: the balance before the oldest row, where only the balance has signs.
        status: the column that says which rows are pending or failed, or `"none"`.
        where: conditions such as `"Account=Giro"` or `"Type!=Transfer"` on the rows to read.
        scale: a factor for the amounts, such as `"0.01"` for a file that counts in cents.
        key: a column, or a list of them, on which the transactions of a match must agree.
        sheet: a workbook's sheet, by name or by number from 1.
        encoding: a text file's, such as `"windows-1250"`.
        separator: what parts the cells of a text file.
        decimal_mark: settles an amount such as 1,234.
        date_order: settles a date such as 01/02/2024.

    Raises:
        InputError: if the source is refused, with its name, the place and the cause.
        OSError: if it cannot be opened.

    >>> read_statement(b"Datum;Betrag\\n25.03.2024;-1.200,50")[0].amount
    Decimal('-1200.50')
    """
    hints = given_hints(amount=amount, debit=debit, credit=credit, sign=sign, date=date, id=id)
    hints |= given_hints(outgoing=outgoing, incoming=incoming, balance=balance, opening=opening)
    hints |= given_hints(status=status, where=where, scale=scale)
    hints |= given_hints(key=key, sheet=sheet, encoding=encoding, separator=separator)
    hints |= given_hints(decimal_mark=decimal_mark, date_order=date_order)
    statement = read(source, "the frame", hints, needs_dates=False, other=None)
    if statement is None:
        kind = type(source).__name__
        raise TypeError(f"the source is of type {kind}, not a path, bytes, a file or a frame")
    warn_of(statement.warnings)
    return statement


def given_hints(**arguments: Any) -> Hints:
    hints = {name: value for name, value in arguments.items() if value is not None}
    for name in LIST_HINTS:
        if name in hints and not isinstance(hints[name], list):
            hints[name] = [hints[name]]
    return hints


def warn_of(doubts: list[str]) -> None:
    """To be called by a public function, whose caller the warnings then name."""
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=3)


def read(
    source: Data, name: str, hints: Hints, needs_dates: bool, other: Other
) -> Statement | None:
    """`None` if the `source` is neither a file nor a frame. Messages call a frame by its `name`."""
    if isinstance(source, bytes | bytearray | memoryview):
        return read_bytes(bytes(source), "the bytes", hints, needs_dates, other)
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as opened:
            return read(opened, name, hints, needs_dates, other)
    if hasattr(type(source), "read") or hasattr(source, "readinto"):
        content = source.read(MOST_FILE_BYTES + 1)
        if not isinstance(content, bytes):
            raise TypeError("a file must be open in binary mode")
        # A path need not be valid Unicode.
        path = str(getattr(source, "name", "the file")).encode(errors="replace").decode()
        return read_bytes(content, path, hints, needs_dates, other)
    columns = columns_of(source, name)
    return None if columns is None else read_frame(columns, name, hints, needs_dates, other)


def read_bytes(
    content: bytes, name: str, hints: Hints, needs_dates: bool, other: Other
) -> Statement:
    if len(content) > MOST_FILE_BYTES:
        raise ReadError(f"{name}: it is larger than the limit of 1 GiB", "too_large")
    settings: dict[str, Any] = {
        hint: str(hints[hint]) if hint in hints else None for hint in COLUMN_HINTS + OTHER_HINTS
    }
    settings |= {hint: list(map(str, hints.get(hint, []))) for hint in LIST_HINTS}
    settings |= {"keys": settings["key"], "needs_dates": needs_dates}
    try:
        answer = _native.read_statement(content, name, settings, [])
        is_open = answer["has_other_amounts"]
    except ReadError as error:
        if error.kind != "unclear" or other is None:
            raise
        is_open = True
    if is_open and other is not None:
        answer = _native.read_statement(content, name, settings, list(map(fields, other())))
    return Statement(
        list(map(transaction_of, answer["transactions"])),
        reading=answer["reading"],
        warnings=[f"{name}: {warning}" for warning in answer["warnings"]],
        skipped=dict(answer["skipped"]),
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
        transaction.keys,
        None,
    )


def transaction_of(fields: "_native._Fields") -> Transaction:
    amount, day, id, text, details, currency, keys, row = fields
    return Transaction(
        Decimal(amount),
        datetime.date(*day) if day else None,
        id=id,
        text=text,
        details=details,
        currency=currency,
        keys=keys,
        row=row,
    )


def read_frame(
    columns: list[Column], name: str, hints: Hints, needs_dates: bool, other: Other
) -> Statement:
    table = Table(columns, name)

    def header(wanted: Any) -> str:
        is_off = wanted == NO_COLUMN
        return NO_COLUMN if is_off else table.headers[find_column(columns, name, wanted)]

    hints = hints | {hint: header(hints[hint]) for hint in COLUMN_HINTS if hint in hints}
    hints |= {"key": list(map(header, hints.get("key", []))), "separator": ","}
    if table.length == 0:
        return Statement([])
    if table.needs_decimal_point():
        hints.setdefault("decimal_mark", ".")
    try:
        content = table.as_csv(str(hints.get("decimal_mark", ".")))
        statement = read_bytes(content, name, hints, needs_dates, other)
    except ReadError as error:
        raise ReadError(with_positions(str(error)), error.kind) from None

    check_each_row_is_read(statement, table.length, name)
    for transaction in statement:
        transaction.row = None
    # The first phrase is about the encoding.
    reading = list(map(with_positions, statement.reading[1:]))
    doubts = list(map(with_positions, statement.warnings))
    return Statement(statement.transactions, reading=reading, warnings=doubts)


def check_each_row_is_read(statement: Statement, length: int, name: str) -> None:
    """Otherwise the places in a result would not be those of the frame."""
    rows = {transaction.row for transaction in statement}
    for position in range(length):
        if position + FIRST_ROW not in rows:
            reason = statement.skipped.get(position + FIRST_ROW, "")
            cause = SKIPPED_BECAUSE.get(reason, "has no amount")
            advice = "drop that row, or pass a list of Transaction objects"
            raise InputError(f"{name}: position {position} {cause}; {advice}")
    if len(rows) > length:
        raise InputError(f"{name}: its headers look like a transaction; rename its columns")
