"""Lists, arrays, series and frames as plain lists. None of their packages is imported."""

import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

from ._arguments import Data
from ._errors import InputError

NARROW_FLOATS = ("float16", "float32", "Float16", "Float32", "halffloat[pyarrow]", "float[pyarrow]")


def is_frame(data: Data) -> bool:
    """A pandas or Polars frame, or a dictionary of columns."""
    return isinstance(data, Mapping) or hasattr(type(data), "columns")


def column_names(frame: Data) -> list[Any]:
    return list(frame if isinstance(frame, Mapping) else frame.columns)


def cells(column: Data, name: str) -> list[Any]:
    if isinstance(column, list):
        return column
    is_no_list = isinstance(column, str | bytes | os.PathLike | Set)
    if is_no_list or not isinstance(column, Iterable):
        raise TypeError(f"{name} is of type {type(column).__name__}, not a list, array or series")
    kind = str(getattr(column, "dtype", ""))
    if getattr(column, "ndim", 1) != 1:
        raise InputError(f"{name} must be one column, but has other dimensions")
    if kind in NARROW_FLOATS:
        return narrow_floats(column, kind)
    # NumPy would list fine dates as bare numbers.
    if hasattr(column, "tolist") and not kind.startswith("datetime64"):
        return list(column.tolist())
    return list(column)


def narrow_floats(column: Data, kind: str) -> list[Any]:
    """By their own shortest form: as a Python float, a 32-bit 0.1 is 0.10000000149011612."""
    if hasattr(column, "cast"):
        return list(column.cast(str))
    if hasattr(column, "to_numpy"):
        is_half = "16" in kind or "half" in kind
        return list(column.to_numpy(dtype="float16" if is_half else "float32", na_value="nan"))
    return list(column)


def find_column(frame: Data, name: str, wanted: Iterable[Any]) -> Any:
    """The name of the first `wanted` column that the frame has, whatever its case, or `None`."""
    names = column_names(frame)
    for header in wanted:
        found = [own for own in names if own == header]
        found = found or [own for own in names if str(own).lower() == str(header).lower()]
        if len(found) > 1:
            raise InputError(f"{name} has several columns called {header!r}")
        if found:
            return found[0]
    return None


def named_column(frame: Data, name: str, header: Any) -> Any:
    found = find_column(frame, name, [header])
    if found is None:
        raise InputError(f"{name} has no column {header!r}, only {column_names(frame)}")
    return found


def amount_column(frame: Data, name: str, header: Any) -> Any:
    if header is not None:
        return named_column(frame, name, header)
    names = column_names(frame)
    found = names[0] if len(names) == 1 else find_column(frame, name, ["amount"])
    if found is None:
        raise InputError(f"{name} has no column 'amount'; name one of {names} with amount=")
    return found


def amounts_in(data: Data, name: str, header: Any) -> list[Any]:
    if isinstance(data, list) or not is_frame(data):
        return cells(data, name)
    return cells(data[amount_column(data, name, header)], name)


def for_each_side(name: str, value: Any) -> tuple[Any, Any]:
    """An argument holds for both sides, unless it is a pair."""
    if not isinstance(value, tuple | list):
        return value, value
    if len(value) != 2:
        raise InputError(f"{name} must be one column, or a pair with one for each side")
    return value[0], value[1]
