"""A frame as the text of a table, so that it is read just as its file would be."""

import csv
import datetime
import io
import itertools
import numbers
import re
from decimal import Decimal
from typing import Any

from ._columns import Column, cells, is_missing
from ._errors import InputError

# The header is row 1.
FIRST_ROW = 2
# Text such as `12,50 €` or `-1.200`, which a decimal comma would explain.
MAY_HAVE_DECIMAL_COMMA = re.compile(r"\D{0,5}(\d[\d.'’\s]*,\d*|,\d+|\d{1,3}(\.\d{3})+)\D{0,5}")


def cell_text(cell: Any, decimal_mark: str = ".") -> str:
    if isinstance(cell, str):
        return " ".join(cell.encode(errors="replace").decode().split())
    if is_missing(cell):
        return ""
    if isinstance(cell, datetime.date):
        return cell.isoformat().partition("T")[0]
    if is_fraction(cell):
        # One missing cell makes floats of a column of whole numbers, which may be keys.
        return f"{Decimal(str(cell)):f}".removesuffix(".0").replace(".", decimal_mark)
    return cell_text(str(cell))


def is_fraction(cell: Any) -> bool:
    """Whether it is of a type that may have decimal places."""
    return isinstance(cell, float | Decimal) or (
        isinstance(cell, numbers.Real) and not isinstance(cell, numbers.Rational)
    )


def header_text(header: Any) -> str:
    """A header without a letter could pass for a cell."""
    text = cell_text(header)
    return text if any(map(str.isalpha, text)) else f"column_{text}"


def with_positions(message: str) -> str:
    """The reader counts the table's rows, but a frame's user its positions."""

    def position(found: re.Match[str]) -> str:
        return f"position {int(found[1]) - FIRST_ROW}" if found[1] else found[0]

    return re.sub(r'"(?:[^"\\]|\\.)*"|\brow (\d+)', position, message)


class Table:
    def __init__(self, columns: list[Column], name: str) -> None:
        self.headers = [header_text(column.header) for column in columns]
        self.columns = [cells(column.data, f"{name}[{column.header!r}]") for column in columns]
        lengths = {len(column) for column in self.columns}
        if len(lengths) > 1:
            raise InputError(f"the columns of {name} differ in length")
        self.length = max(lengths, default=0)

    def needs_decimal_point(self) -> bool:
        """Whether it has numbers such as 1.234, and no text that a decimal point could misread."""
        has_fractions = False
        for cell in itertools.chain.from_iterable(self.columns):
            if isinstance(cell, str):
                if MAY_HAVE_DECIMAL_COMMA.fullmatch(cell.strip()):
                    return False
            elif not has_fractions:
                has_fractions = is_fraction(cell) and not is_missing(cell)
        return has_fractions

    def as_csv(self, decimal_mark: str) -> bytes:
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(self.headers)
        for row in zip(*self.columns, strict=True):
            writer.writerow(cell_text(cell, decimal_mark) for cell in row)
        # The byte order mark keeps the first header from being taken for another format's start.
        return text.getvalue().encode("utf-8-sig")
