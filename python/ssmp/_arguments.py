"""The types of arguments, and checks of the plain ones."""

import numbers
import operator
from decimal import Decimal
from typing import Any, SupportsIndex, TypeAlias

from ._errors import InputError

Amount: TypeAlias = SupportsIndex | float | Decimal | str
Header: TypeAlias = str | int
# A list, an array, a series or a frame. No one type covers those without importing their packages.
Data: TypeAlias = Any

MOST_OF_32_BITS = 2**32 - 1


def whole(name: str, value: SupportsIndex, most: int = MOST_OF_32_BITS) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} is of type {type(value).__name__}, not a whole number")
    number = operator.index(value)
    if not 0 <= number <= most:
        cause = "must not be negative" if number < 0 else f"must be at most {most}"
        raise InputError(f"{name} is {number}, but {cause}")
    return number


def whole_or_none(
    name: str, value: SupportsIndex | None, most: int = MOST_OF_32_BITS
) -> int | None:
    return None if value is None else whole(name, value, most)


def seconds(time_limit: float | None) -> float | None:
    if time_limit is not None and not isinstance(time_limit, numbers.Number):
        raise TypeError(f"time_limit is of type {type(time_limit).__name__}, not seconds")
    return time_limit
