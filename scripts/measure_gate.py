#!/usr/bin/env python3
"""Measures the regression gate itself: its false alarms, and what it catches.

Compares the release build with one of the last commit that has faults, which an environment
variable switches on. Prints a Markdown table. It takes about ten minutes, on a machine that should
be otherwise idle.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
# The faults go into this file, before this line.
FAULTY_FILE = "src/solver/mod.rs"
ANCHOR = "    let elapsed = started.elapsed();\n"
# The extra work is arithmetic that no counter sees, so only the timing can catch it.
FAULTS = """
    static FAULT: std::sync::LazyLock<String> =
        std::sync::LazyLock::new(|| std::env::var("FAULT").unwrap_or_default());
    let mut outcome = outcome;
    let has_searched_all = !outcome.matches.is_empty() && outcome.status == crate::Status::Maximal;
    match FAULT.as_str() {
        "slower" if options.solver == Solver::Dp => {
            let until = started.elapsed().mul_f64(1.1);
            let mut random = crate::model::random::Random::new(0);
            while started.elapsed() < until {
                std::hint::black_box(random.bits());
            }
        }
        "worse" if options.solver == Solver::Search && has_searched_all => {
            return solve(instance, &Options { first: true, ..options.clone() });
        }
        "invalid" if options.solver == Solver::Auto => {
            for found in &mut outcome.matches {
                found.b.clear();
            }
        }
        _ => {}
    }
"""
# Bursts of work and rest, as from a neighbour on a shared runner.
LOAD = """
import random, time
while True:
    end = time.time() + random.uniform(0.05, 1)
    while time.time() < end:
        bytes(20_000_000).count(1)
    time.sleep(random.uniform(0, 0.5))
"""


@dataclass
class Experiment:
    title: str
    runs: int
    # The value of FAULT, the solver that it harms, and how many of the suite's cases show that.
    fault: str = ""
    solver: str = ""
    cases: int = 0


@dataclass
class Verdict:
    # The solver of each case that the gate names.
    named: list[str]
    seconds: float


def git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def build_faulty() -> Path:
    """Kept for each commit, since the build takes minutes."""
    binary = TARGET / "faulty" / git("rev-parse", "HEAD").decode().strip()
    if binary.exists():
        return binary
    with tempfile.TemporaryDirectory() as source:
        subprocess.run(["tar", "-x", "-m", "-C", source], input=git("archive", "HEAD"), check=True)
        solver = Path(source, FAULTY_FILE)
        before, after = solver.read_text().split(ANCHOR)
        solver.write_text(before + FAULTS + ANCHOR + after)
        build = ["cargo", "build", "--release", "--target-dir", str(binary.parent)]
        subprocess.run(build, cwd=source, check=True)
    shutil.copy(binary.parent / "release/ssmp", binary)
    return binary


@contextmanager
def competing_load(processes: int) -> Iterator[None]:
    rivals = [subprocess.Popen([sys.executable, "-c", LOAD]) for _ in range(processes)]
    try:
        yield
    finally:
        for rival in rivals:
            rival.kill()
            rival.wait()


def gate(new: Path, old: Path, fault: str, loaded: bool) -> Verdict:
    command = [str(new), "compare", "--baseline", str(old), "--format", "json"]
    environment = {**os.environ, "FAULT": fault}
    cores = os.cpu_count() or 1
    with competing_load(cores if loaded else 0):
        started = time.monotonic()
        result = subprocess.run(command, env=environment, capture_output=True, text=True)
        seconds = time.monotonic() - started
    named = [row["solver"] for row in json.loads(result.stdout)["rows"] if row["regressions"]]
    expected_status = 1 if named else 0
    if result.returncode != expected_status:
        sys.exit(f"the exit status {result.returncode} does not fit the verdicts")
    print(f"{fault or 'no fault'}, load {loaded}: {named}, {seconds:.0f} s", file=sys.stderr)
    return Verdict(named, seconds)


def print_cells(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header() -> None:
    print("# The regression gate, measured\n")
    print("`ssmp compare --baseline` on the `ci` suite, by scripts/measure_gate.py.")
    print("The load is one bursty process for each core.\n")
    counts = ["runs", "under load", "gate failed", "all its cases named", "other cases named"]
    print_cells("new build", *counts, "seconds")
    print("|---|--:|--:|--:|--:|--:|--:|")


def print_row(experiment: Experiment, verdicts: list[Verdict]) -> None:
    failed = sum(1 for verdict in verdicts if verdict.named)
    rightly_named = [verdict.named.count(experiment.solver) for verdict in verdicts]
    complete = rightly_named.count(experiment.cases) if experiment.fault else ""
    wrongly_named = sum(len(verdict.named) for verdict in verdicts) - sum(rightly_named)
    times = [verdict.seconds for verdict in verdicts]
    spread = f"{statistics.median(times):.0f}, at most {max(times):.0f}"
    loaded = experiment.runs // 2
    print_cells(experiment.title, experiment.runs, loaded, failed, complete, wrongly_named, spread)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    runs_help = "of each timing experiment, half of them under load"
    parser.add_argument("--runs", type=int, default=20, help=runs_help)
    runs = parser.parse_args().runs
    subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    plain = TARGET / "release/ssmp"
    faulty = build_faulty()
    print_header()
    for experiment in [
        Experiment("the same binary", runs),
        Experiment("`dp` works 10% longer", runs, fault="slower", solver="dp", cases=2),
        Experiment("`search` stops at one match", runs=1, fault="worse", solver="search", cases=1),
        Experiment("`auto` answers wrongly", runs=1, fault="invalid", solver="auto", cases=2),
    ]:
        new = faulty if experiment.fault else plain
        verdicts = []
        for index in range(experiment.runs):
            verdicts.append(gate(new, plain, experiment.fault, loaded=index % 2 == 1))
        print_row(experiment, verdicts)


if __name__ == "__main__":
    main()
