"""What every peer's adapter shares: the instance as whole numbers in, the best answer so far out."""

import json
import sys
import time
from dataclasses import dataclass, field
from decimal import Decimal

Match = tuple[list[int], list[int]]


@dataclass
class Instance:
    """Amounts in units of the last decimal place that any of them has."""

    a: list[int]
    b: list[int]
    epsilon: int


def read_instance() -> Instance:
    raw = json.load(sys.stdin, parse_float=Decimal)
    a, b, epsilon = ([Decimal(x) for x in values] for values in (raw["a"], raw["b"], [raw.get("epsilon", 0)]))
    places = max(-min(int(x.as_tuple().exponent), 0) for x in a + b + epsilon)

    def whole(amount: Decimal) -> int:
        numerator, denominator = amount.as_integer_ratio()
        return int(numerator * 10**places // denominator)

    return Instance([whole(x) for x in a], [whole(x) for x in b], whole(epsilon[0]))


@dataclass
class Best:
    """The best answer, and when each better score came. Its clock starts after imports and reading."""

    started: float = field(default_factory=time.perf_counter)
    matches: list[Match] = field(default_factory=list)
    score: int = 0
    trace: list[tuple[float, int]] = field(default_factory=list)

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def offer(self, matches: list[Match]) -> None:
        score = sum(len(a) + len(b) + 1 for a, b in matches)
        if score > self.score:
            self.matches, self.score = matches, score
            self.trace.append((self.elapsed(), score))

    def print(self, status: str, upper_bound: int | None = None) -> None:
        matches = [{"a": a, "b": b} for a, b in self.matches]
        answer = {"status": status, "upper_bound": upper_bound, "seconds": self.elapsed()}
        print(json.dumps({**answer, "matches": matches, "trace": self.trace}), flush=True)
