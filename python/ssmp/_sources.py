"""Whatever a caller passes, as amounts or as transactions."""

import datetime
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from . import _native
from ._arguments import Data
from ._columns import (
    amount_column,
    amounts_in,
    cells,
    column_names,
    find_column,
    is_frame,
    named_column,
)
from ._errors import InputError
from ._frames import as_columns
from ._statement import Statement, Transaction

# The columns that serve unless one is named.
USUAL_HEADERS = {
    "date": ["date"],
    "id": ["id"],
    "text": ["text", "description"],
    "currency": ["currency"],
    "key": [],
}
# As in a file: later columns seldom add anything.
MOST_DETAILS = 8
MISSING_AS_TEXT = ("nan", "NaN", "NaT", "<NA>")
ISO_DATE_LENGTH = len("2024-03-05")


def amounts_of(data: Data, name: str, header: Any) -> list[Any]:
    if isinstance(data, Statement):
        data = data.transactions
    values = amounts_in(data, name, header)
    if values and isinstance(values[0], Transaction):
        return [getattr(value, "amount", value) for value in values]
    return values


def is_missing(cell: Any) -> bool:
    return cell is None or (not isinstance(cell, str) and str(cell) in MISSING_AS_TEXT)


def as_text(cell: Any) -> str:
    if is_missing(cell):
        return ""
    # One missing cell makes floats of a pandas column of whole numbers.
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def as_date(cell: Any, place: str) -> datetime.date | None:
    if type(cell) is datetime.date:
        return cell
    if is_missing(cell) or cell == "":
        return None
    text = str(cell)
    try:
        if text[ISO_DATE_LENGTH : ISO_DATE_LENGTH + 1] in ("", " ", "T"):
            return datetime.date.fromisoformat(text[:ISO_DATE_LENGTH])
    except ValueError:
        pass
    raise InputError(f"{place}: {text!r} is no date, nor written as 2024-03-05")


def transactions_of(data: Data, name: str, headers: Mapping[str, Any]) -> list[Transaction]:
    """`headers` has the columns that the caller has named, by their role."""
    if isinstance(data, Statement):
        data = data.transactions
    if not is_frame(data):
        rows = cells(data, name)
        if not rows or not all(isinstance(row, Mapping) for row in rows):
            if rows and headers:
                raise InputError(f"{name} has no columns, so {min(headers)}= cannot name one")
            return from_list(rows, name)
        data = as_columns(list(dict.fromkeys(header for row in rows for header in row)), rows)
    return from_frame(data, name, headers)


def from_list(rows: list[Any], name: str) -> list[Transaction]:
    given = [row if isinstance(row, Transaction) else Transaction(row) for row in rows]
    amounts = _native.amount_texts([transaction.amount for transaction in given], name)
    return [
        Transaction(
            Decimal(amount),
            as_date(own.date, f"{name}[{index}]"),
            as_text(own.id),
            as_text(own.text),
            [as_text(detail) for detail in own.details],
            as_text(own.currency),
            None if own.key is None else as_text(own.key),
            own.row,
        )
        for index, (own, amount) in enumerate(zip(given, amounts, strict=True))
    ]


def from_frame(frame: Data, name: str, headers: Mapping[str, Any]) -> list[Transaction]:
    roles = {"amount": amount_column(frame, name, headers.get("amount"))}
    for role, usual in USUAL_HEADERS.items():
        if role in headers:
            roles[role] = named_column(frame, name, headers[role])
        elif (found := find_column(frame, name, usual)) is not None:
            roles[role] = found
    columns = {own: cells(frame[own], f"{name}[{own!r}]") for own in column_names(frame)}
    if len({len(column) for column in columns.values()}) > 1:
        raise InputError(f"the columns of {name} differ in length")

    others = [column for header, column in columns.items() if header not in roles.values()]
    details = [column for column in others if any(isinstance(cell, str) for cell in column)]
    rows = []
    for index in range(len(columns[roles["amount"]])):
        fields = {role: columns[header][index] for role, header in roles.items()}
        if "key" in fields:
            fields["key"] = as_text(fields["key"])
        own_details = [column[index] for column in details[:MOST_DETAILS]]
        rows.append(Transaction(details=own_details, **fields))
    return from_list(rows, name)
