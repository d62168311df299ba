#!/usr/bin/env python3
"""Measures `ssmp history` on this machine's noise, beside Apache Otava, and tries the bisection.

Prints Markdown. It needs the package apache-otava, and takes about a quarter of an hour.
"""

import argparse
import json
import math
import os
import random
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from otava.analysis import compute_change_points
from trials import (
    FAULTY_FILE,
    ROOT,
    TARGET,
    WORK_A_TENTH_LONGER,
    git,
    plant,
    print_cells,
    print_header,
    release_binary,
)

Json = dict[str, Any]

# As the workflow runs it.
SUITE = ["ci", "--instances", "8"]
MEASURED_RUNS = 100
RUNS = 50
TRIALS = 200
# The target is stated for so many.
FIRST_TRIALS = 20
# The default of `ssmp history`. Otava gets it too.
THRESHOLD = 0.05


@dataclass
class Trial:
    """One simulated history, in which at most one configuration changes."""

    config: str
    first_changed: int
    report: Json

    def series(self) -> Json:
        all_series: list[Json] = self.report["series"]
        return next(series for series in all_series if series["config"] == self.config)

    def is_near(self, runs: list[int]) -> bool:
        return len(runs) == 1 and abs(runs[0] - self.first_changed) <= 1


def otava_points(series: Json) -> list[int]:
    values = [point["value"] for point in series["points"]]
    found, _ = compute_change_points(values, min_magnitude=THRESHOLD)
    return [point.index for point in found]


def steps(series: Json) -> list[int]:
    return [change["first_run"] for change in series["changes"] if change["kind"] == "step"]


def has_drifted(trial: Trial) -> bool:
    kinds = [change["kind"] for change in trial.series()["changes"] if change["current"]]
    return trial.report["regressed"] and "drift" in kinds


def has_any_change(trial: Trial) -> bool:
    return any(series["changes"] for series in trial.report["series"])


@dataclass
class Scenario:
    title: str
    starts: range
    # Of the time, so many runs after the first that changed.
    factor: Callable[[int], float]
    ours: Callable[[Trial], bool]
    otavas: Callable[[Trial], bool]


def otava_sees_it(trial: Trial) -> bool:
    return bool(otava_points(trial.series()))


STEP = Scenario(
    "a step of 10%, placed within one commit",
    range(5, RUNS - 4),
    lambda _: 1.1,
    lambda trial: trial.is_near(steps(trial.series())),
    lambda trial: trial.is_near(otava_points(trial.series())),
)
SCENARIOS = [
    STEP,
    Scenario(
        "a drift of 1% a commit, flagged",
        range(1, 2),
        lambda runs: 1.01 ** (runs + 1),
        has_drifted,
        otava_sees_it,
    ),
    Scenario(
        "the same in the last 20 commits only",
        range(RUNS - 20, RUNS - 19),
        lambda runs: 1.01 ** (runs + 1),
        has_drifted,
        otava_sees_it,
    ),
    Scenario(
        "no change, but an alarm in any case",
        range(RUNS, RUNS + 1),
        lambda _: 1.0,
        has_any_change,
        lambda trial: any(map(otava_points, trial.report["series"])),
    ),
]


def measure_noise(ssmp: Path) -> list[str]:
    """The texts of runs of one build. They are kept, since they take minutes."""
    folder = TARGET / "noise" / git("rev-parse", "HEAD")
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{index:03}.json" for index in range(1, MEASURED_RUNS + 1)]
    for path in paths:
        if not path.exists():
            command = [str(ssmp), "bench", *SUITE, "--out", str(path), "--resume"]
            subprocess.run(command, check=True, capture_output=True)
    return [path.read_text() for path in paths]


def history(ssmp: Path, runs: list[Json]) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{index}.json") for index in range(len(runs))]
        for index, (run, path) in enumerate(zip(runs, paths, strict=True)):
            day = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(days=index)
            run["build"]["committed"] = day.isoformat()
            path.write_text(json.dumps(run))
        command = [str(ssmp), "history", *map(str, paths), "--format", "json"]
        report: Json = json.loads(subprocess.run(command, capture_output=True).stdout)
    return report


def simulate(ssmp: Path, pool: list[str], scenario: Scenario, seed: int, corrected: bool) -> Trial:
    chance = random.Random(seed)
    runs = [json.loads(text) for text in chance.sample(pool, RUNS)]
    config = chance.choice(runs[0]["records"])["config"]
    first_changed = chance.choice(scenario.starts)
    for index, run in enumerate(runs):
        for record in run["records"]:
            # Unpacking it would be most of the work, and a history does not use it.
            del record["histogram"]
            if not corrected:
                del record["yardsticks"]
            if record["config"] == config and index >= first_changed:
                record["seconds"] *= scenario.factor(index - first_changed)
    return Trial(config, first_changed, history(ssmp, runs))


def noise_range(report: Json) -> str:
    def deviation(series: Json) -> float:
        return statistics.stdev(math.log(point["value"]) for point in series["points"])

    deviations = [deviation(series) for series in report["series"]]
    return f"{min(deviations):.1%} to {max(deviations):.1%}"


def print_noise(ssmp: Path, pool: list[str]) -> None:
    in_order = history(ssmp, [json.loads(text) for text in pool])
    raw = history(ssmp, [json.loads(text.replace("yardsticks", "unused")) for text in pool])
    changes = sum(len(series["changes"]) for series in in_order["series"])
    print(f"""## History

By scripts/measure_history.py, from {len(pool)} runs of `{" ".join(SUITE)}` with one build. Over
those, a case's time has a standard deviation of {noise_range(raw)}, or
{noise_range(in_order)} once the yardsticks have corrected it.
In the order in which they were measured, they show {changes} changes.

Each simulated history is {RUNS} of them in random order, with one case's times multiplied. Apache
Otava gets the corrected series and the same threshold; any change point of its flags a drift.
""")


def print_scenarios(ssmp: Path, pool: list[str]) -> None:
    of_all = f"of {TRIALS}"
    columns = [f"of the first {FIRST_TRIALS}", of_all, f"Otava, {of_all}"]
    print_header("history", *columns, f"without yardsticks, of {FIRST_TRIALS}")
    for scenario in SCENARIOS:
        trials = [simulate(ssmp, pool, scenario, seed, True) for seed in range(TRIALS)]
        raw = [simulate(ssmp, pool, scenario, seed, False) for seed in range(FIRST_TRIALS)]
        ours = [scenario.ours(trial) for trial in trials]
        otavas = sum(map(scenario.otavas, trials))
        uncorrected = sum(map(scenario.ours, raw))
        print_cells(scenario.title, sum(ours[:FIRST_TRIALS]), sum(ours), otavas, uncorrected)
        if scenario is STEP:
            same = sum(steps(trial.series()) == otava_points(trial.series()) for trial in trials)
    print(f"\nIn {same} {of_all} histories with a step, both name the very same commit alone.")


def commit_faults(source: Path) -> str:
    """Adds five commits: the fourth slows `dp` down, and the second does not build."""

    def commit(message: str) -> str:
        git("commit", "--quiet", "--all", "--allow-empty", "--message", message, folder=source)
        return git("rev-parse", "HEAD", folder=source)

    commit("Change nothing")
    plant(source, "    not Rust\n")
    commit("Break the build")
    git("checkout", "HEAD~1", "--", FAULTY_FILE, folder=source)
    commit("Mend the build")
    plant(source, f"    if options.solver == Solver::Dp {{{WORK_A_TENTH_LONGER}}}\n")
    guilty = commit("Work longer")
    commit("Change nothing")
    return guilty


def print_bisection(ssmp: Path) -> None:
    # Quicker builds, which are all alike.
    environment = os.environ | {
        "SSMP": str(ssmp),
        "CARGO_TARGET_DIR": str(TARGET / "bisection"),
        "CARGO_PROFILE_RELEASE_LTO": "off",
        "CARGO_PROFILE_RELEASE_CODEGEN_UNITS": "16",
        "CARGO_PROFILE_RELEASE_INCREMENTAL": "true",
    }
    with tempfile.TemporaryDirectory() as folder:
        git("clone", "--quiet", str(ROOT), folder)
        guilty = commit_faults(Path(folder))
        command = ["scripts/bisect.sh", "HEAD~5", "HEAD", "int-10x20-g1e6", "dp"]
        log = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    verdict = "found it" if f"{guilty} is the first bad commit" in log.stdout else "**missed it**"
    skipped = log.stderr.count("could not compile")
    print(f"""
In a scratch clone, one of five commits made `dp` work 10% longer, and another did not build.
scripts/bisect.sh {verdict}; failed builds on its way: {skipped}.""")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-bisection", action="store_true", help="spare its builds")
    arguments = parser.parse_args()
    ssmp = release_binary()
    pool = measure_noise(ssmp)
    print_noise(ssmp, pool)
    print_scenarios(ssmp, pool)
    if not arguments.no_bisection:
        print_bisection(ssmp)


if __name__ == "__main__":
    main()
