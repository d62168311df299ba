#!/usr/bin/env python3
"""Measures what each ingredient buys, side by side, and prints one Markdown table."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
# Every solve finishes, so that times compare.
CASES = [("search", "real-22x22-e0"), ("dp", "real-17x17-e0"), ("auto", "real-50x50-e1")]
ROUNDS = 5


def run(*command: str | Path) -> None:
    subprocess.run(command, cwd=ROOT, check=True, stdout=sys.stderr)


def build(target: Path, *flags: str) -> Path:
    run("cargo", "build", "--release", "--target-dir", target, *flags)
    return target / "release/ssmp"


def solve_times(binary: Path, settings: str, folder: Path) -> list[list[float]]:
    """For each case, the seconds of its instances."""
    suite, out = folder / "suite.toml", folder / "run.json"
    benchmarks = (f'[[benchmark]]\nsolvers = ["{s}"]\nconfigs = ["{c}"]\n{settings}\n' for s, c in CASES)
    suite.write_text("instances = 3\n" + "".join(benchmarks))
    subprocess.run([binary, "bench", suite, "--out", out], check=True, capture_output=True)
    records = json.loads(out.read_text())["records"]
    return [[record["seconds"] for record in records if record["solver"] == solver] for solver, _ in CASES]


def kernel_time(name: str) -> float:
    estimates: Any = json.loads((TARGET / "criterion" / name / "new/estimates.json").read_text())
    return float(estimates["median"]["point_estimate"])


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        system, usual = build(TARGET / "system-allocator", "--no-default-features"), build(TARGET)
        setups = {
            "": (usual, "threads = [1]"),
            "SIMD": (usual, 'threads = [1]\nsimd = "portable"'),
            "mimalloc": (system, "threads = [1]"),
            "second thread": (usual, "threads = [2]"),
        }
        rounds = [{key: solve_times(*setup, folder) for key, setup in setups.items()} for _ in range(ROUNDS)]
    run(
        "cargo", "bench", "--bench", "kernels", "--", "--warm-up-time=0.5", "--measurement-time=2", "rows|sort|overlaps"
    )

    print("# What each ingredient buys\n")
    print(f"Solves are medians of {ROUNDS} alternating rounds on 3 instances; kernels are Criterion's medians.\n")
    print("| ingredient | against | on | speed |\n|---|---|---|--:|")
    for ingredient, against, slow, fast in [
        ("SIMD", "the portable path", "SIMD", ""),
        ("mimalloc", "the system allocator", "mimalloc", ""),
        ("the second thread", "one thread", "", "second thread"),
    ]:
        for index, (solver, config) in enumerate(CASES):
            ratios = [x / y for times in rounds for x, y in zip(times[slow][index], times[fast][index], strict=True)]
            print(f"| {ingredient} | {against} | `{solver}`, {config} | {statistics.median(ratios):.2f}x |")
    best = next(path for path in ("avx512", "avx2", "portable") if (TARGET / "criterion/rows-7M" / path).exists())
    for ingredient, against, work, slow, fast in [
        ("SIMD", "the portable path", "30 DP rows of 100,000 columns", "rows-100k/portable", f"rows-100k/{best}"),
        ("SIMD", "the portable path", "an annealing move", "overlaps-40k_portable", f"overlaps-40k_{best}"),
        ("shift and OR", "copying the rows", "30 DP rows of 7,000,000 columns", "rows-7M/copy", f"rows-7M/{best}"),
        ("radsort", "`sort_unstable`", "1000 sums", "sort-1000/sort_unstable", "sort-1000/radsort"),
    ]:
        print(f"| {ingredient} | {against} | {work} | {kernel_time(slow) / kernel_time(fast):.2f}x |")


if __name__ == "__main__":
    main()
