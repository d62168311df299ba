#!/usr/bin/env python3
"""Measures `reconcile` on real books whose true matches are known: measure_books.py FOLDER.

Each folder in FOLDER is one account. It has the bank's rows in a.csv and the others in b.csv, both
with a column `party`. Its truth.json is a list of groups such as {"a": [0], "b": [4]}.
"""

import bisect
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from trials import print_cells, print_header, release_binary

BANDS = [0.0, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99, 0.999, 1.0]
SOURCE = "the test files of neolegal-fr/fec-reader (MIT)"


class Verdict(NamedTuple):
    """A match with at least one labelled row."""

    probability: float
    is_confident: bool
    is_right: bool
    rows: int


def without_parties(path: Path, copy: Path) -> Path:
    with path.open(encoding="utf-8") as source, copy.open("w", encoding="utf-8", newline="") as out:
        reader = csv.DictReader(source)
        kept = [name for name in reader.fieldnames or [] if not name.startswith("party")]
        writer = csv.DictWriter(out, kept, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(reader)
    return copy


def judge(binary: str, account: Path, has_key: bool, days: int) -> tuple[list[Verdict], int]:
    """The verdicts, and the number of labelled rows."""
    groups = json.loads((account / "truth.json").read_text())
    labels = {(side, i): n for n, group in enumerate(groups) for side in "ab" for i in group[side]}
    with tempfile.TemporaryDirectory() as folder:
        bank = account / "a.csv"
        files = [
            bank if has_key else without_parties(bank, Path(folder, "a.csv")),
            account / "b.csv",
        ]
        flags = ["--format=json", *["--key=party"] * has_key, *[f"--days={days}"] * (days > 0)]
        output = subprocess.check_output([binary, "reconcile", *map(str, files), *flags])
    verdicts = []
    for match in json.loads(output)["matches"]:
        own = [labels.get((side, i)) for side in "ab" for i in match[side]]
        if set(own) != {None}:
            is_confident = match["trust"] == "confident"
            probability = match["evidence"]["probability"]
            verdicts.append(Verdict(probability, is_confident, len(set(own)) == 1, len(own)))
    return verdicts, len(labels)


def main() -> None:
    binary = str(release_binary())
    accounts = sorted(path for path in Path(sys.argv[1]).iterdir() if path.is_dir())
    print(
        f"# Real books\n\nBy scripts/measure_books.py, on {len(accounts)} accounts from {SOURCE}."
    )
    print(
        "Their bookkeepers or accounting packages have labelled the groups. A match is right if it"
    )
    print(
        "lies inside one group. Recall is the share of the labelled rows in right matches. Without"
    )
    print("the key, the bank's rows lose their party.\n\n## Confident matches\n")
    print_header("key", "window", "matches", "wrong", "precision", "recall")
    everything: list[Verdict] = []
    for has_key, days in [(True, 90), (False, 90), (True, 0), (False, 0)]:
        runs = [judge(binary, account, has_key, days) for account in accounts]
        verdicts = [verdict for own, _ in runs for verdict in own]
        everything += verdicts
        confident = [own for own in verdicts if own.is_confident]
        right = [own.rows for own in confident if own.is_right]
        recall = sum(right) / sum(rows for _, rows in runs)
        counts = [len(confident), len(confident) - len(right)]
        shares = [f"{len(right) / len(confident):.1%}", f"{recall:.1%}"]
        print_cells("party" if has_key else "none", days or "learnt", *counts, *shares)

    print("\n## Probabilities\n\nThe four runs together, so most matches count four times.\n")
    print_header("probability", "matches", "stated", "right")
    bands: dict[int, list[Verdict]] = {}
    for verdict in everything:
        bands.setdefault(bisect.bisect(BANDS[:-1], verdict.probability), []).append(verdict)
    for end, band in sorted(bands.items()):
        stated = sum(own.probability for own in band) / len(band)
        share = sum(own.is_right for own in band) / len(band)
        name = f"{BANDS[end - 1]:.1%} to {BANDS[end]:.1%}"
        print_cells(name, len(band), f"{stated:.1%}", f"{share:.1%}")


if __name__ == "__main__":
    main()
