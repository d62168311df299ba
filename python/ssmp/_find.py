"""The subsets of one list that add up to a target."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from . import _native
from ._arguments import Amount, Data, seconds, whole, whole_or_none
from ._frames import Tabular, as_columns
from ._sources import amounts_of


@dataclass
class Subset:
    """Places among the amounts, from 0. `difference` is their sum less the target."""

    items: list[int]
    difference: Decimal


@dataclass
class Findings(Tabular):
    """The subsets that add up, and what is known about them.

    Attributes:
        status: `complete` if all subsets are listed, and otherwise `limit`.
        count: the number of all subsets, listed or not; `None` if it is not known.
        subsets: fewest items first.
        in_every_subset: the items that all of them hold; `None` if that is not known, or there is
            no subset.
        nearest: if there is no subset, those with the nearest sums below and above.
    """

    status: Literal["complete", "limit"]
    count: int | None
    subsets: list[Subset]
    in_every_subset: list[int] | None
    nearest: list[Subset]

    def to_dict(self) -> dict[str, list[Any]]:
        """A row for each item of each subset: `subset`, `item` and `difference`."""
        rows = [
            {"subset": number, "item": item, "difference": subset.difference}
            for number, subset in enumerate(self.subsets)
            for item in subset.items
        ]
        return as_columns(["subset", "item", "difference"], rows)


def find(
    target: Amount,
    amounts: Data,
    *,
    epsilon: Amount = 0,
    min_size: int = 1,
    max_size: int | None = None,
    limit: int = 10,
    amount: str | None = None,
    time_limit: float | None = None,
) -> Findings:
    """Lists and counts the subsets of `amounts` that add up to `target`.

    Args:
        amounts: as for `solve`. Equal ones at different places count as different.
        epsilon: how far a sum may be from the target.
        min_size, max_size: the fewest and the most items in a subset.
        limit: the most subsets that are listed.
        amount: a frame's column. By default it is the only one, or the one called `amount`.
        time_limit: seconds. By default the search gets 10, and the count a moment; with a limit,
            the count may take all of it.

    Raises:
        InputError: if an amount or an argument cannot be used. Reaching a limit is no error.

    >>> [subset.items for subset in find(30, [10, 25, 5, 20]).subsets]
    [[0, 3], [1, 2]]
    """
    settings = {
        "epsilon": epsilon,
        "min_size": whole("min_size", min_size),
        "max_size": whole_or_none("max_size", max_size),
        "limit": whole("limit", limit),
        "time_limit": seconds(time_limit),
    }
    answer = _native.find(target, amounts_of(amounts, "amounts", amount), settings)
    return Findings(
        status="complete" if answer["is_complete"] else "limit",
        count=None if answer["count"] is None else int(answer["count"]),
        subsets=[Subset(items, Decimal(off)) for items, off in answer["subsets"]],
        in_every_subset=answer["in_every_subset"],
        nearest=[Subset(items, Decimal(off)) for items, off in answer["nearest"]],
    )
