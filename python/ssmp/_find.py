"""The subsets of one list that add up to a target."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal, SupportsIndex

from . import _native
from ._arguments import Amount, Data, Header, seconds, whole, whole_or_none
from ._frames import Tabular
from ._sources import amounts_of, as_decimals


@dataclass
class Subset:
    """Positions among the amounts, from 0. `difference` is their sum less the target."""

    items: list[int]
    difference: Decimal


@dataclass(kw_only=True)
class Answers(Tabular):
    """The subsets that add up, and what is known about them.

    Its table has a row for each item of each `subset`, with its `position` and `amount`.

    Attributes:
        status: `complete` if all subsets are listed, and otherwise `limit`.
        count: the number of all subsets, listed or not; `None` if it is not known.
        subsets: different combinations of amounts first, and among those the fewest items.
        in_every_subset: the items that all of them hold; `None` if that is not known, or there is
            no subset.
        nearest: if there is no subset, those with the nearest sums below and above, as far as time
            allowed.
    """

    status: Literal["complete", "limit"]
    count: int | None
    subsets: list[Subset]
    in_every_subset: list[int] | None
    nearest: list[Subset]
    _amounts: list[Any] = field(repr=False, compare=False)

    def _schema(self) -> dict[str, type]:
        return {"subset": int, "position": int, "amount": Decimal, "difference": Decimal}

    def _rows(self) -> Iterator[dict[str, Any]]:
        amounts = as_decimals(self._amounts, "amounts")
        for number, subset in enumerate(self.subsets):
            for item in subset.items:
                yield {"subset": number, "position": item, "amount": amounts[item], **vars(subset)}


def find(
    target: Amount,
    amounts: Data,
    *,
    up_to: Amount | None = None,
    repeat: bool = False,
    epsilon: Amount = 0,
    min_size: SupportsIndex = 1,
    max_size: SupportsIndex | None = None,
    limit: SupportsIndex = 10,
    amount: Header | None = None,
    time_limit: float | None = None,
) -> Answers:
    """Lists and counts the subsets of `amounts` that add up to `target`.

    Args:
        amounts: as for `solve`. Equal ones at different places count as different.
        up_to: with this, any sum from the target up to it will do.
        repeat: an amount may be used any number of times, and equal ones count as one.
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
        "up_to": up_to,
        "repeat": bool(repeat),
        "epsilon": epsilon,
        "min_size": whole("min_size", min_size),
        "max_size": whole_or_none("max_size", max_size),
        "limit": whole("limit", limit),
        "time_limit": seconds(time_limit),
    }
    [values] = amounts_of({"amounts": amounts}, amount)
    answer = _native.find(target, values, settings)
    return Answers(
        status="complete" if answer["is_complete"] else "limit",
        count=None if answer["count"] is None else int(answer["count"]),
        subsets=[Subset(items, Decimal(off)) for items, off in answer["subsets"]],
        in_every_subset=answer["in_every_subset"],
        nearest=[Subset(items, Decimal(off)) for items, off in answer["nearest"]],
        _amounts=values,
    )
