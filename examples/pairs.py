"""A solver for `ssmp bench` that finds only one-to-one matches. Start your own from it."""

import json
import sys
import time
from fractions import Fraction


def main() -> None:
    # Fractions keep the amounts exact.
    instance = json.load(sys.stdin, parse_float=Fraction)
    epsilon = Fraction(instance.get("epsilon", 0))
    free = {index: Fraction(amount) for index, amount in enumerate(instance["b"])}

    started = time.perf_counter()
    matches = []
    for index, amount in enumerate(map(Fraction, instance["a"])):
        partners = [other for other in free if abs(amount - free[other]) <= epsilon]
        if partners:
            del free[partners[0]]
            matches.append({"a": [index], "b": [partners[0]]})
    json.dump({"matches": matches, "seconds": time.perf_counter() - started}, sys.stdout)


if __name__ == "__main__":
    main()
