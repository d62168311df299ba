"""Reads `ssmp report --format hlog` with PyPI's hdrhistogram, and compares its percentiles with
ssmp's table. Usage: read_interval_log.py SSMP_BINARY
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from hdrh.histogram import HdrHistogram
from hdrh.log import HistogramLogReader

NANOSECONDS_PER_UNIT = {"µs": 1e3, "ms": 1e6, "s": 1e9}
PERCENTILES = [50, 90, 99, 100]
EXPECTED_ROWS = 6
# The table has three digits.
TOLERANCE = 0.007


def ssmp(*arguments):
    command = [sys.argv[1], *arguments]
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout


def shown_percentiles(row):
    """In nanoseconds. They are the first times of a row."""
    times = re.findall(r"([\d.]+) (µs|ms|s)\b", row)[: len(PERCENTILES)]
    return [float(number) * NANOSECONDS_PER_UNIT[unit] for number, unit in times]


def check_row(row, histogram):
    config, solver, threads = row.split()[:3]
    assert histogram.get_tag() == f"{config}/{solver}/t{threads}"
    for percentile, expected in zip(PERCENTILES, shown_percentiles(row), strict=True):
        found = histogram.get_value_at_percentile(percentile)
        assert abs(found / expected - 1) < TOLERANCE, (row, percentile, found)


def main():
    with tempfile.TemporaryDirectory() as folder:
        run = Path(folder, "run.json")
        log = Path(folder, "run.hlog")
        table = ssmp("bench", "quick", "--only", "^int", "--time-limit", "60", "--out", run)
        ssmp("report", run, "--format", "hlog", "--out", log)
        rows = [line for line in table.splitlines() if line.startswith("int-")]
        assert len(rows) == EXPECTED_ROWS
        reader = HistogramLogReader(str(log), HdrHistogram(1, 10**12, 3))
        for row in rows:
            check_row(row, reader.get_next_interval_histogram())
        assert reader.get_next_interval_histogram() is None
    print(f"{len(rows)} intervals read back with the same percentiles")


if __name__ == "__main__":
    main()
