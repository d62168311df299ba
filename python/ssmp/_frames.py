"""Results as frames."""

import datetime
import importlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

PANDAS_TYPES = {int: "Int64", float: "float64", str: "string", datetime.date: "datetime64[s]"}


def rows_by_match(
    matches: Iterable[Any],
    unmatched: tuple[list[int], list[int]],
    cells_at: Callable[[str, int], Mapping[str, Any]],
) -> Iterator[dict[str, Any]]:
    """A row for each side's position in each match, with that match's fields; then the rest."""

    def rows_of(in_a: list[int], in_b: list[int]) -> Iterator[dict[str, Any]]:
        for side, positions in (("a", in_a), ("b", in_b)):
            for position in positions:
                yield {"side": side, "position": position, **cells_at(side, position)}

    for number, match in enumerate(matches):
        for row in rows_of(match.a, match.b):
            yield {**row, "match": number, **vars(match)}
    yield from rows_of(*unmatched)


class Tabular(ABC):
    """A result that turns into a frame."""

    @abstractmethod
    def _schema(self) -> dict[str, type]:
        """The type of each column, which a frame has even if it is empty."""

    @abstractmethod
    def _rows(self) -> Iterable[Mapping[str, Any]]:
        """A cell that a row lacks is missing."""

    def to_columns(self) -> dict[str, list[Any]]:
        """The table that the class describes, as a list for each column."""
        columns: dict[str, list[Any]] = {name: [] for name in self._schema()}
        for row in self._rows():
            for name, column in columns.items():
                column.append(row.get(name))
        return columns

    def to_pandas(self) -> Any:
        """That table as a pandas frame. Amounts stay `Decimal`."""
        pandas = importlib.import_module("pandas")
        types = {name: PANDAS_TYPES.get(kind, object) for name, kind in self._schema().items()}
        columns = self.to_columns().items()
        return pandas.DataFrame(
            {name: pandas.Series(own, dtype=types[name]) for name, own in columns}
        )

    def to_polars(self) -> Any:
        """That table as a Polars frame. Amounts are decimals."""
        polars = importlib.import_module("polars")
        columns = self.to_columns()
        schema: dict[str, Any] = self._schema()
        for name in [name for name, kind in schema.items() if kind is Decimal]:
            exponents = [cell.as_tuple().exponent for cell in columns[name] if cell is not None]
            schema[name] = polars.Decimal(scale=-min([0, *exponents]))
        return polars.DataFrame(columns, schema=schema)
