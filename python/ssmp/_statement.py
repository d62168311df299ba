"""Transactions, and reading them from a file."""

import datetime
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import IO, Any, Literal, TypeAlias

from . import _native
from ._errors import InputWarning, ReadError
from ._frames import Tabular, as_columns

File: TypeAlias = str | os.PathLike[str] | bytes | IO[bytes]
Column: TypeAlias = str | int | None

MOST_FILE_BYTES = 1 << 30
TRANSACTION_COLUMNS = ["amount", "date", "id", "text", "currency", "key", "row"]


@dataclass
class Transaction:
    """One movement of money. Only its amount is required.

    Attributes:
        id: what names it, such as an invoice number.
        details: further texts, such as a party or a batch id. Within one list, the same place
            holds the same kind of text.
        key: a value, such as a customer, on which all transactions of a match must agree.
        row: where it stands in its file, from 1.
    """

    amount: Decimal
    date: datetime.date | None = None
    id: str = ""
    text: str = ""
    details: list[str] = field(default_factory=list)
    currency: str = ""
    key: str | None = None
    row: int | None = None


@dataclass
class Statement(Tabular):
    """A file's transactions, with an account of how they were read.

    Attributes:
        reading: a phrase for each finding, such as the column of amounts.
        warnings: what to check. Each was also raised as an `InputWarning`.
        skipped: why each other row with content is no transaction, by its number: `title`,
            `header`, `no_amount`, `total_or_balance` or `footer`.
    """

    transactions: list[Transaction] = field(repr=False)
    reading: list[str]
    warnings: list[str]
    skipped: dict[int, str]

    def to_dict(self) -> dict[str, list[Any]]:
        """A row for each transaction. Its details are the columns `detail_1` and so on."""
        columns = as_columns(TRANSACTION_COLUMNS, map(vars, self.transactions))
        details = [transaction.details for transaction in self.transactions]
        for place in range(max(map(len, details), default=0)):
            columns[f"detail_{place + 1}"] = ["".join(own[place : place + 1]) for own in details]
        return columns


def read_statement(
    file: File,
    *,
    amount: Column = None,
    debit: Column = None,
    credit: Column = None,
    sign: Column = None,
    date: Column = None,
    id: Column = None,
    key: Column = None,
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal_mark: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
) -> Statement:
    """Reads CSV, a workbook, a web page's table, OFX, CAMT, MT940, BAI2, QIF or a list of numbers.

    The format, the columns and the ways of writing numbers and dates are detected, and the amounts
    are checked against the file's balances. The arguments settle what is unclear.

    Args:
        file: a path, the file's bytes, or a file that is open in binary mode.
        amount, date, id: columns, each by its header or by its number from 1. `"none"` turns the
            sign, the date or the id off.
        debit, credit: the columns of money out and in, instead of `amount`.
        sign: a column of words, such as debit and credit, that give each amount its sign.
        key: the column on which the transactions of a match must agree.
        sheet: a workbook's sheet, by name or by number from 1.
        separator: what parts the cells of a text file.
        decimal_mark: settles an amount such as 1,234.
        date_order: settles a date such as 01/02/2024.

    Raises:
        ReadError: if the file is refused, with its name, the place and the cause.
        OSError: if it cannot be opened.

    >>> read_statement(b"Datum;Betrag\\n25.03.2024;-1.200,50").transactions[0].amount
    Decimal('-1200.50')
    """
    hints = {"amount": amount, "debit": debit, "credit": credit, "sign": sign}
    hints |= {"date": date, "id": id, "key": key, "sheet": sheet, "separator": separator}
    hints |= {"decimal_mark": decimal_mark, "date_order": date_order}
    statement = read(file, hints, needs_dates=False)
    warn_of(statement.warnings)
    return statement


def warn_of(doubts: list[str]) -> None:
    """To be called by a public function, whose caller the warnings then name."""
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=3)


def is_file(data: Any) -> bool:
    return isinstance(data, str | os.PathLike | bytes) or hasattr(type(data), "read")


def name_and_content(file: File) -> tuple[str, bytes]:
    if isinstance(file, bytes):
        return "the bytes", file
    if isinstance(file, str | os.PathLike):
        with open(file, "rb") as opened:
            return name_and_content(opened)
    content = file.read(MOST_FILE_BYTES + 1) if hasattr(file, "read") else None
    if not isinstance(content, bytes):
        kind = type(file).__name__
        raise TypeError(f"the file is of type {kind}, not a path, bytes or a binary file")
    # A path need not be valid Unicode.
    return str(getattr(file, "name", "the file")).encode(errors="replace").decode(), content


def read(file: File, hints: Mapping[str, Any], needs_dates: bool) -> Statement:
    name, content = name_and_content(file)
    if len(content) > MOST_FILE_BYTES:
        raise ReadError(f"{name}: it is larger than the limit of 1 GiB", "too_large")
    settings: dict[str, Any] = dict.fromkeys(read_statement.__kwdefaults__ or {})
    settings |= {hint: str(value) for hint, value in hints.items() if value is not None}
    answer = _native.read_statement(content, name, settings | {"needs_dates": needs_dates})
    transactions = [
        Transaction(
            Decimal(amount),
            datetime.date(*day) if day else None,
            id,
            text,
            details,
            currency,
            keys[0] if keys else None,
            row,
        )
        for amount, day, id, text, details, currency, keys, row in answer["transactions"]
    ]
    doubts = [f"{name}: {warning}" for warning in answer["warnings"]]
    return Statement(transactions, answer["reading"], doubts, dict(answer["skipped"]))
