#!/usr/bin/env python3
"""Runs `auto` without each of its methods in turn, and prints what is lost as a Markdown page."""

import json
import re
import statistics
import subprocess
import sys
import tempfile
import tomllib
from dataclasses import dataclass
from pathlib import Path

from trials import ROOT, print_cells, print_header, release_binary

SUITES = ["paper", "wide", "everyday"]
INSTANCES = 2
TIME_LIMIT = 1
# Times count as this much longer, so that microseconds do not pass for a worst case.
NEGLIGIBLE_SECONDS = 0.001

# The configuration, whether one match is enough, and the seed.
Case = tuple[str, bool, int]


@dataclass
class Result:
    is_finished: bool
    # As a share of the bound. A decision has 0 once it is made, and 1 before.
    gap: float
    seconds: float


def methods() -> list[str]:
    source = (ROOT / "src/solver/options.rs").read_text()
    return re.findall(r'"([a-z-]+)"', source.split("pub const METHODS")[1].split("];")[0])


def configs(first: bool) -> list[str]:
    paths = [ROOT / f"benches/suites/{suite}.toml" for suite in SUITES]
    benchmarks = [each for path in paths for each in tomllib.loads(path.read_text())["benchmark"]]
    chosen = [each for each in benchmarks if each.get("first", False) == first]
    return sorted({config for each in chosen for config in each["configs"]})


def measure(binary: Path, without: list[str]) -> dict[Case, Result]:
    results = {}
    for first in [False, True]:
        with tempfile.TemporaryDirectory() as folder:
            suite = Path(folder, "suite.toml")
            suite.write_text(
                f"instances = {INSTANCES}\ntime_limit = {TIME_LIMIT}\n[[benchmark]]\n"
                f'solvers = ["auto"]\nconfigs = {json.dumps(configs(first))}\n'
                f"first = {json.dumps(first)}\nwithout = {json.dumps(without)}\n"
            )
            out = Path(folder, "run.json")
            subprocess.run([binary, "bench", suite, "--out", out], check=True, capture_output=True)
            records = json.loads(out.read_text())["records"]
        for record in records:
            is_finished = record["status"] != "limit"
            gap = 0 if is_finished else 1 - record["score"] / record["upper_bound"]
            # A run that has no method left ends early, but has not got any further.
            seconds = record["seconds"] if is_finished else TIME_LIMIT
            results[record["config"], first, record["seed"]] = Result(is_finished, gap, seconds)
    return results


def print_row(name: str, results: dict[Case, Result], usual: dict[Case, Result]) -> None:
    def slowdown(case: Case) -> float:
        own, other = (each[case].seconds + NEGLIGIBLE_SECONDS for each in (results, usual))
        return own / other

    def wider_gap(case: Case) -> float:
        return results[case].gap - usual[case].gap

    def label(case: Case) -> str:
        config, first, _ = case
        return f"`{config}`" + " (first)" * first

    slowest = max(results, key=slowdown)
    widest = max(results, key=wider_gap)
    print_cells(
        name,
        sum(result.is_finished for result in results.values()),
        f"{statistics.mean(result.gap for result in results.values()):.2%}",
        f"{statistics.geometric_mean(map(slowdown, results)):.2f}x",
        f"{slowdown(slowest):.1f}x on {label(slowest)}",
        f"{100 * wider_gap(widest):+.1f} on {label(widest)}",
    )


def main() -> None:
    binary = release_binary()
    usual = measure(binary, [])
    print("# What each method of `auto` earns\n")
    print(
        f"By scripts/measure_ablation.py: {len(usual)} instances of the suites "
        f"{', '.join(SUITES)}, {INSTANCES} of each configuration, "
        f"on all cores with a limit of {TIME_LIMIT} s. "
        "The gap is the mean distance from score to bound, as a share of the bound. "
        "Times are set against the run with all methods, each with 1 ms added. "
        "The row for nothing is a second such run, and shows the noise.\n"
    )
    print_header("without", "finished", "gap", "time", "worst time", "worst gap, in points of %")
    print_row("nothing", measure(binary, []), usual)
    for method in sys.argv[1:] or methods():
        print_row(method, measure(binary, [method]), usual)


if __name__ == "__main__":
    main()
