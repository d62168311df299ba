#!/usr/bin/env python3
"""Measures the regression gate itself: its false alarms, and what it catches.

Compares the release build with one of the last commit that has faults, which an environment variable switches on.
Prints a Markdown table. It takes about ten minutes, on a machine that should be otherwise idle.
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
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
ANCHOR = "    let elapsed = started.elapsed();\n"
# The extra work is arithmetic that no counter sees, so only the timing can catch it.
FAULTS = """
    static FAULT: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| std::env::var("FAULT").unwrap_or_default());
    match FAULT.as_str() {
        "slower" if options.solver == Solver::Dp => {
            let (until, mut random) = (started.elapsed().mul_f64(1.1), crate::model::random::Random::new(0));
            while started.elapsed() < until {
                std::hint::black_box(random.bits());
            }
        }
        "worse" if options.solver == Solver::Search && !matches.is_empty() && status == Status::Maximal => {
            return solve(instance, &Options { first: true, ..options.clone() });
        }
        "invalid" if options.solver == Solver::Auto => matches.iter_mut().for_each(|found| found.b.clear()),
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


def git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def build_faulty() -> Path:
    """Kept for each commit, since the build takes minutes."""
    binary = TARGET / "faulty" / git("rev-parse", "HEAD").decode().strip()
    if not binary.exists():
        with tempfile.TemporaryDirectory() as source:
            subprocess.run(["tar", "-x", "-m", "-C", source], input=git("archive", "HEAD"), check=True)
            solver = Path(source, "src/solver/mod.rs")
            before, after = solver.read_text().split(ANCHOR)
            solver.write_text(before + FAULTS + ANCHOR + after)
            subprocess.run(["cargo", "build", "--release", "--target-dir", binary.parent], cwd=source, check=True)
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


def gate(new: Path, old: Path, fault: str, loaded: bool) -> tuple[list[str], float]:
    """The solver of each case that the gate names, and the seconds that it took."""
    with competing_load((os.cpu_count() or 1) if loaded else 0):
        started = time.monotonic()
        command = [str(new), "compare", "--baseline", str(old), "--format", "json"]
        result = subprocess.run(command, env={**os.environ, "FAULT": fault}, capture_output=True, text=True)
        seconds = time.monotonic() - started
    named = [row["solver"] for row in json.loads(result.stdout)["rows"] if row["regressions"]]
    if result.returncode != int(bool(named)):
        sys.exit(f"the exit status {result.returncode} does not fit the verdicts")
    print(f"{fault or 'no fault'}, load {loaded}: {named}, {seconds:.0f} s", file=sys.stderr)
    return named, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20, help="of each timing experiment, half of them under load")
    runs = parser.parse_args().runs
    subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    plain, faulty = TARGET / "release/ssmp", build_faulty()
    print("# The regression gate, measured\n")
    print("`ssmp compare --baseline` on the `ci` suite, by scripts/measure_gate.py.")
    print("The load is one bursty process for each core.\n")
    print("| new build | runs | under load | gate failed | all its cases named | other cases named | seconds |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for title, new, fault, solver, cases, count in [
        ("the same binary", plain, "", "", 0, runs),
        ("`dp` works 10% longer", faulty, "slower", "dp", 2, runs),
        ("`search` stops at one match", faulty, "worse", "search", 1, 1),
        ("`auto` answers wrongly", faulty, "invalid", "auto", 2, 1),
    ]:
        results = [gate(new, plain, fault, loaded=index % 2 == 1) for index in range(count)]
        failed = sum(bool(named) for named, _ in results)
        complete = sum(named.count(solver) == cases for named, _ in results) if cases else ""
        others = sum(len(named) - named.count(solver) for named, _ in results)
        times = [seconds for _, seconds in results]
        spread = f"{statistics.median(times):.0f}, at most {max(times):.0f}"
        print(f"| {title} | {count} | {count // 2} | {failed} | {complete} | {others} | {spread} |", flush=True)


if __name__ == "__main__":
    main()
