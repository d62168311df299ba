"""Lists, arrays, series and frames as plain lists. None of their packages is imported."""

from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from typing import Any, NamedTuple

from ._arguments import Data
from ._errors import InputError

MISSING_AS_TEXT = ("nan", "NaN", "NaT", "<NA>", "--")
BYTES_OF_A_FLOAT = 8
# These can be iterated, but not as cells in order.
NO_LISTS = (str, bytes, bytearray, memoryview, Set, Mapping)


class Column(NamedTuple):
    header: Any
    data: Data


def is_missing(cell: Any) -> bool:
    return cell is None or (not isinstance(cell, str) and str(cell) in MISSING_AS_TEXT)


def columns_of(data: Data, name: str) -> list[Column] | None:
    """Those of a frame, a structured array, a dictionary or a list of dictionaries; else `None`."""
    if isinstance(data, list | tuple):
        if not data or not all(isinstance(row, Mapping) for row in data):
            return None
        headers = dict.fromkeys(header for row in data for header in row)
        return [Column(header, [row.get(header) for row in data]) for header in headers]
    if hasattr(type(data), "collect"):
        raise TypeError(f"{name} is a lazy frame; call its collect() first")
    if hasattr(type(data), "get_columns"):
        return [Column(series.name, series) for series in data.get_columns()]
    if isinstance(data, Mapping) or hasattr(type(data), "iterrows"):
        return [Column(*pair) for pair in data.items()]
    fields = getattr(getattr(data, "dtype", None), "names", None)
    return [Column(header, data[header]) for header in fields] if fields else None


def cells(column: Data, name: str) -> list[Any]:
    if isinstance(column, list):
        return column.copy()
    if isinstance(column, NO_LISTS) or not isinstance(column, Iterable):
        raise TypeError(f"{name} is of type {type(column).__name__}, not a list, array or series")
    return typed_cells(column, name) if hasattr(column, "dtype") else list(column)


def typed_cells(column: Data, name: str) -> list[Any]:
    """Narrow floats keep their own shortest form. Widened, 0.1 would be 0.10000000149011612."""
    if getattr(column, "ndim", 1) != 1:
        raise InputError(f"{name} must be one column, but has other dimensions")
    if hasattr(column, "cast"):
        if str(column.dtype) in ("Float16", "Float32"):
            return [None if text is None else Decimal(text) for text in column.cast(str)]
        return list(column)
    dtype = column.dtype.categories.dtype if hasattr(column.dtype, "categories") else column.dtype
    # A sparse series has the type of its cells inside its own.
    dtype = dtype.subtype if hasattr(dtype, "fill_value") else dtype
    kind = getattr(dtype, "kind", "")
    if kind == "f" and dtype.itemsize < BYTES_OF_A_FLOAT:
        if hasattr(column, "to_numpy"):
            column = column.to_numpy(dtype=f"f{dtype.itemsize}", na_value=float("nan"))
        return list(column)
    # NumPy would list fine dates as bare numbers.
    return list(column if kind == "M" else column.tolist())


def find_column(columns: list[Column], name: str, wanted: Any) -> int:
    """Its place. An exact header goes before one in another case."""
    headers = [column.header for column in columns]
    exact = [place for place, own in enumerate(headers) if own == wanted]
    plain = str(wanted).strip().lower()
    alike = [place for place, own in enumerate(headers) if str(own).strip().lower() == plain]
    found = exact or alike
    if len(found) != 1:
        how_many = "several columns" if found else "no column"
        raise InputError(f"{name} has {how_many} {wanted!r}, among {headers}")
    return found[0]
