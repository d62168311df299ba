"""What all peers' adapters share: the instance as whole numbers in, the best answer so far out."""

import json
import sys
import time
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from typing import NamedTuple


@dataclass
class Instance:
    """Amounts in units of the last decimal place that any of them has."""

    a: list[int]
    b: list[int]
    epsilon: int


@dataclass
class Match:
    """Indices into each list."""

    a: list[int]
    b: list[int]


class Improvement(NamedTuple):
    """A tuple, since the answer's `trace` has it as [seconds, score]."""

    seconds: float
    score: int


def decimal_places(amount: Decimal) -> int:
    return max(-int(amount.as_tuple().exponent), 0)


def read_instance() -> Instance:
    raw = json.load(sys.stdin, parse_float=Decimal)
    if Decimal(raw.get("weight", 1)) != 1:
        sys.exit("this peer's model knows only a weight of 1")
    a = [Decimal(amount) for amount in raw["a"]]
    b = [Decimal(amount) for amount in raw["b"]]
    epsilon = Decimal(raw.get("epsilon", 0))
    places = max(map(decimal_places, [*a, *b, epsilon]))

    def whole(amount: Decimal) -> int:
        # Decimal's own arithmetic would round to 28 digits.
        numerator, denominator = amount.as_integer_ratio()
        return int(numerator * 10**places // denominator)

    return Instance(list(map(whole, a)), list(map(whole, b)), whole(epsilon))


@dataclass
class Best:
    """The best answer, and when each better score came. Make it after imports and reading, since
    its clock starts at once.
    """

    started: float = field(default_factory=time.perf_counter)
    matches: list[Match] = field(default_factory=list)
    score: int = 0
    trace: list[Improvement] = field(default_factory=list)

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def offer(self, matches: list[Match]) -> None:
        score = sum(len(match.a) + len(match.b) + 1 for match in matches)
        if score > self.score:
            self.matches = matches
            self.score = score
            self.trace.append(Improvement(self.elapsed(), score))

    def print(self, status: str, upper_bound: int | None = None) -> None:
        answer = {
            "status": status,
            "upper_bound": upper_bound,
            "seconds": self.elapsed(),
            "matches": [asdict(match) for match in self.matches],
            "trace": self.trace,
        }
        print(json.dumps(answer), flush=True)
