"""Results as frames."""

import importlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def as_columns(names: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """A cell that a row lacks is `None`."""
    columns: dict[str, list[Any]] = {name: [] for name in names}
    for row in rows:
        for name, column in columns.items():
            column.append(row.get(name))
    return columns


class Tabular(ABC):
    """A result that turns into a frame."""

    @abstractmethod
    def to_dict(self) -> dict[str, list[Any]]:
        """A list for each column."""

    def to_pandas(self) -> Any:
        """The columns of `to_dict` as a pandas frame. Amounts stay `Decimal`."""
        pandas = importlib.import_module("pandas")
        columns = self.to_dict()
        for name, column in columns.items():
            # With a cell missing, whole numbers would become floats.
            if any(isinstance(cell, int) for cell in column):
                columns[name] = pandas.array(column, dtype="Int64")
        return pandas.DataFrame(columns)

    def to_polars(self) -> Any:
        """The columns of `to_dict` as a Polars frame. Amounts are decimals."""
        return importlib.import_module("polars").DataFrame(self.to_dict())
