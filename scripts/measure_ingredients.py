#!/usr/bin/env python3
"""Measures what each ingredient buys, side by side, and prints one Markdown table."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
# Every solve finishes, so that times compare.
CONFIG_OF_SOLVER = {"search": "real-22x22-e0", "dp": "real-17x17-e0", "auto": "real-50x50-e1"}
INSTANCES = 3
ROUNDS = 5
SIMD_PATHS_BEST_FIRST = ["avx512", "avx2", "portable"]

# For each solver, the seconds of its instances in all rounds.
Times = dict[str, list[float]]


@dataclass
class Setup:
    binary: Path
    # Lines for each benchmark of the suite.
    settings: str


@dataclass
class Ingredient:
    name: str
    against: str
    # The setups, or Criterion's benchmarks, without it and with it.
    slow: str
    fast: str


def run(*command: str | Path) -> None:
    subprocess.run(command, cwd=ROOT, check=True, stdout=sys.stderr)


def build(target: Path, *flags: str) -> Path:
    run("cargo", "build", "--release", "--target-dir", target, *flags)
    return target / "release/ssmp"


def add_round(times: Times, setup: Setup, folder: Path) -> None:
    text = f"instances = {INSTANCES}\n"
    for solver, config in CONFIG_OF_SOLVER.items():
        text += f'[[benchmark]]\nsolvers = ["{solver}"]\nconfigs = ["{config}"]\n{setup.settings}\n'
    suite = folder / "suite.toml"
    suite.write_text(text)
    out = folder / "run.json"
    subprocess.run([setup.binary, "bench", suite, "--out", out], check=True, capture_output=True)
    for record in json.loads(out.read_text())["records"]:
        times.setdefault(record["solver"], []).append(record["seconds"])


def measure_solves() -> dict[str, Times]:
    """The setups take turns, so that drift in the machine hits them alike."""
    only_cli = ["--no-default-features", "--features", "cli"]
    without_mimalloc = build(TARGET / "system-allocator", *only_cli)
    usual = build(TARGET)
    setups = {
        "usual": Setup(usual, "threads = [1]"),
        "portable": Setup(usual, 'threads = [1]\nsimd = "portable"'),
        "system allocator": Setup(without_mimalloc, "threads = [1]"),
        "two threads": Setup(usual, "threads = [2]"),
    }
    times: dict[str, Times] = {name: {} for name in setups}
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(ROUNDS):
            for name, setup in setups.items():
                add_round(times[name], setup, Path(folder))
    return times


def measure_kernels() -> None:
    """Criterion leaves its results in the target folder."""
    criterion_flags = ["--warm-up-time=0.5", "--measurement-time=2"]
    run("cargo", "bench", "--bench", "kernels", "--", *criterion_flags, "rows|sort|overlaps")


def kernel_time(name: str) -> float:
    estimates = json.loads((TARGET / "criterion" / name / "new/estimates.json").read_text())
    return float(estimates["median"]["point_estimate"])


def print_row(ingredient: Ingredient, work: str, speed_up: float) -> None:
    print(f"| {ingredient.name} | {ingredient.against} | {work} | {speed_up:.2f}x |")


def print_solves(times: dict[str, Times]) -> None:
    for ingredient in [
        Ingredient("SIMD", "the portable path", slow="portable", fast="usual"),
        Ingredient("mimalloc", "the system allocator", slow="system allocator", fast="usual"),
        Ingredient("the second thread", "one thread", slow="usual", fast="two threads"),
    ]:
        for solver, config in CONFIG_OF_SOLVER.items():
            pairs = zip(times[ingredient.slow][solver], times[ingredient.fast][solver], strict=True)
            speed_up = statistics.median(slow / fast for slow, fast in pairs)
            print_row(ingredient, f"`{solver}`, {config}", speed_up)


def print_kernels() -> None:
    measured_paths = TARGET / "criterion/rows-7M"
    best = next(path for path in SIMD_PATHS_BEST_FIRST if (measured_paths / path).exists())
    ingredient_of_work = {
        "30 DP rows of 100,000 columns": Ingredient(
            "SIMD", "the portable path", slow="rows-100k/portable", fast=f"rows-100k/{best}"
        ),
        "an annealing move": Ingredient(
            "SIMD", "the portable path", slow="overlaps-40k_portable", fast=f"overlaps-40k_{best}"
        ),
        "30 DP rows of 7,000,000 columns": Ingredient(
            "shift and OR", "copying the rows", slow="rows-7M/copy", fast=f"rows-7M/{best}"
        ),
        "1000 sums": Ingredient(
            "radsort", "`sort_unstable`", slow="sort-1000/sort_unstable", fast="sort-1000/radsort"
        ),
    }
    for work, ingredient in ingredient_of_work.items():
        print_row(ingredient, work, kernel_time(ingredient.slow) / kernel_time(ingredient.fast))


def main() -> None:
    times = measure_solves()
    measure_kernels()
    print("# What each ingredient buys\n")
    print(
        f"Solves are medians of {ROUNDS} alternating rounds on {INSTANCES} instances; "
        "kernels are Criterion's medians.\n"
    )
    print("| ingredient | against | on | speed |\n|---|---|---|--:|")
    print_solves(times)
    print_kernels()


if __name__ == "__main__":
    main()
