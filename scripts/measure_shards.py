#!/usr/bin/env python3
"""Runs the shards of some proofs one after another, and sets the slowest against the whole."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from trials import print_cells, print_header, release_binary

# A configuration and its seed, the solver, and the shards.
PROOFS = [
    ("nomatch-30x30", 0, "search", 8),
    ("int-30x30-g1e22", 0, "search", 8),
    ("nomatch-35x35", 0, "search", 64),
    ("nomatch-31x31", 0, "auto", 8),
    ("real-50x50-e1e-4", 100, "auto", 8),
]


def output(*command: object) -> str:
    words = list(map(str, command))
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def main() -> None:
    binary = release_binary()
    print("# One solve in shards\n")
    print(
        "By scripts/measure_shards.py. The shards ran one after another, each on the threads of "
        "the whole solve, and their times include all that each must set up. The status is that "
        "of the merged answer.\n"
    )
    print_header(
        "instance", "solver", "shards", "status", "whole", "slowest", "ratio", "all shards"
    )
    for config, seed, solver, shards in PROOFS:
        with tempfile.TemporaryDirectory() as temporary:
            instance = Path(temporary) / "instance.json"
            instance.write_text(output(binary, "generate", config, "--seed", seed))
            solve = [binary, "solve", instance, "--solver", solver, "--time-limit", 300]
            whole: dict[str, Any] = json.loads(output(*solve, "--format", "json"))
            answers = [Path(temporary) / f"{index}.json" for index in range(1, shards + 1)]
            for index, answer in enumerate(answers, 1):
                output(*solve, "--shard", f"{index}/{shards}", "--out", answer)
            merged = json.loads(output(binary, "merge", *answers))
        if (merged["status"], merged["score"]) != (whole["status"], whole["score"]):
            raise SystemExit(f"error: the shards of {config} end otherwise than the whole solve")
        slowest = merged["shards"]["slowest_seconds"]
        times = [f"{seconds:.3g} s" for seconds in (whole["seconds"], slowest, merged["seconds"])]
        ratio = f"1/{whole['seconds'] / slowest:.1f}"
        print_cells(config, solver, shards, merged["status"], *times[:2], ratio, times[2])


if __name__ == "__main__":
    main()
