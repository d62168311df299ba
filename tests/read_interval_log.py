"""Reads `ssmp report --format hlog` with PyPI's hdrhistogram, and compares its percentiles with ssmp's table."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from hdrh.histogram import HdrHistogram
from hdrh.log import HistogramLogReader

UNITS = {"µs": 1e3, "ms": 1e6, "s": 1e9}


def ssmp(*arguments):
    return subprocess.run([sys.argv[1], *arguments], check=True, capture_output=True, encoding="utf-8").stdout


with tempfile.TemporaryDirectory() as folder:
    run, log = Path(folder, "run.json"), Path(folder, "run.hlog")
    table = ssmp("bench", "quick", "--only", "^int", "--time-limit", "60", "--out", run)
    ssmp("report", run, "--format", "hlog", "--out", log)
    rows = [line for line in table.splitlines() if line.startswith("int-")]
    reader = HistogramLogReader(str(log), HdrHistogram(1, 10**12, 3))
    assert len(rows) == 6
    for row in rows:
        histogram = reader.get_next_interval_histogram()
        config, solver, threads = row.split()[:3]
        assert histogram.get_tag() == f"{config}/{solver}/t{threads}"
        shown = [float(number) * UNITS[unit] for number, unit in re.findall(r"([\d.]+) (µs|ms|s)\b", row)[:4]]
        for percentile, expected in zip([50, 90, 99, 100], shown, strict=True):
            found = histogram.get_value_at_percentile(percentile)
            # The table has three digits.
            assert abs(found / expected - 1) < 0.007, (row, percentile, found)
    assert reader.get_next_interval_histogram() is None
    print(f"{len(rows)} intervals read back with the same percentiles")
