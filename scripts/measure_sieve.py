#!/usr/bin/env python3
"""Sets each path of the exhaustive pass against the least that this machine needs for a sum."""

import json
import subprocess
import tempfile
from pathlib import Path

from trials import ROOT, print_cells, print_header, release_binary

# Each is matchless: a name, its configuration and tolerance, and its settings.
PATHS = [
    ("classes", "real-23x23-e0", 0, ""),
    ("classes, with a tolerance", "real-23x23-e1e-13", 1e-13, ""),
    ("classes, 128-bit sums", "int-23x23-g1e25", 0, ""),
    ("classes, 128-bit sums with a tolerance", "int-23x23-g1e25", 5, ""),
    ("classes, without vectors", "real-23x23-e0", 0, 'simd = "portable"'),
    ("classes, lists beyond the caches", "int-32x32-g1e25", 0, ""),
    # Halves of very different sizes are left to windows.
    ("windows", "real-22x22-e0", 0, "split = 3"),
    ("windows, with a tolerance", "real-22x22-e1e-13", 1e-13, "split = 3"),
    ("windows, 128-bit sums", "int-22x22-g1e25", 0, "split = 3"),
]
# The bare loops are compiled in each of these ways, and the quickest counts.
FLAGS = ["", "-Ctarget-cpu=native", "-Ctarget-cpu=native -Cno-vectorize-loops -Cno-vectorize-slp"]


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def floor_with(flags: str, folder: Path) -> list[float]:
    """The nanoseconds of a cycle, and of a sum that is written and probed."""
    source = ROOT / "benches/floor.rs"
    output("rustc", "--edition=2024", "-O", *flags.split(), source, "--out-dir", folder)
    return list(map(float, output(folder / "floor").split()))


def main() -> None:
    binary = release_binary()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        floors = [floor_with(flags, folder) for flags in FLAGS]
        cycle, written, probed = map(min, zip(*floors, strict=True))
        suite = "sample_time = 0.5\ntime_limit = 60\n"
        for number, (_, config, epsilon, settings) in enumerate(PATHS):
            (folder / f"{number}.json").write_text(output(binary, "generate", config))
            suite += f'[[benchmark]]\nfiles = ["{number}.json"]\nepsilon = {epsilon}\n'
            suite += f'solvers = ["search"]\nthreads = [1]\n{settings}\n'
        (folder / "suite.toml").write_text(suite)
        output(binary, "bench", folder / "suite.toml", "--out", folder / "run.json")
        run = json.loads((folder / "run.json").read_text())
    floor = (written + probed) / 2
    print("# The sieve against this machine's limit\n")
    print(
        f"By scripts/measure_sieve.py, on one thread of an {run['machine']['cpu']} with "
        f"{run['machine']['simd']}, at {1 / cycle:.1f} GHz by a chain of multiplications. A bare "
        "loop that forms a sum and touches one word of the L1 cache with it takes "
        f"{written / cycle:.1f} cycles to write and {probed / cycle:.1f} to probe. The limit is "
        f"their mean, {floor / cycle:.1f} cycles. A path's cycles are the time of its whole solve "
        "over its steps, nearly all of which are sums.\n"
    )
    print_header("path", "instance", "time", "steps", "cycles for each", "times the limit")
    for (name, config, _, _), record in zip(PATHS, run["records"], strict=True):
        if (record["status"], record["score"]) != ("maximal", 0):
            raise SystemExit(f"error: {config} is no proof that there is no match")
        steps = record["counters"]["steps"]
        each = 1e9 * record["seconds"] / steps
        time = f"{1e3 * record['seconds']:.1f} ms"
        cycles, ratio = f"{each / cycle:.1f}", f"{each / floor:.1f}x"
        print_cells(name, config, time, f"{steps / 1e6:.1f} M", cycles, ratio)


if __name__ == "__main__":
    main()
