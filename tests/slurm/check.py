"""Both Slurm scripts on a real cluster of two nodes, with tasks killed and requeued.

sudo tests/slurm/with-cluster.sh python3 tests/slurm/check.py target/debug/ssmp
"""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SSMP = str(Path(sys.argv[1]).resolve())
SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"
PATIENCE = 150
# Little memory makes many passes, and a shard knows its place after each.
SEARCH = ["--solver", "search", "--memory-limit", "4MiB", "--save-every", "0"]


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def wait_for(what, condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.02)
    return result


def solver_of(shard):
    """The process that works on a shard. Only the cluster's own processes can be seen here."""
    for process in Path("/proc").glob("[0-9]*"):
        try:
            words = (process / "cmdline").read_text().split("\0")
        except OSError:
            continue
        if words[0] == SSMP and shard in words:
            return int(process.name)
    return None


def share_done(answer):
    place = answer.exists() and json.loads(answer.read_text())["shard"]["progress"]["place"]
    return place["done"] if place else 0


def start_solve(folder, shards, config, *options):
    Path(f"{folder}.json").write_text(run(SSMP, "generate", config))
    command = [SCRIPTS / "solve-on-slurm.sh", folder, str(shards), f"{folder}.json", *options]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def a_proof_survives_a_kill_and_a_requeue():
    solve = start_solve("a proof", 3, "nomatch-26x27", *SEARCH)
    job = re.match(r"job (\d+)", solve.stderr.readline())[1]
    wait_for("shard 1", lambda: share_done(Path("a proof/shards/1.json")) > 0)
    nodes = run("squeue", "--noheader", "--states=running", "--format=%N").split()
    os.kill(solver_of("1/3"), signal.SIGKILL)
    wait_for("shard 2", lambda: share_done(Path("a proof/shards/2.json")) > 0)
    run("scontrol", "requeue", f"{job}_2")

    answer = json.loads(solve.communicate(timeout=PATIENCE)[0])
    assert sorted(nodes) == ["n1", "n2"], nodes
    assert (solve.returncode, answer["status"], answer["score"]) == (0, "maximal", 0), answer
    for shard in (1, 2):
        log = Path(f"a proof/{shard}.log").read_text()
        assert float(re.search(r"goes on from ([\d.]+)%", log)[1]) > 0, log


def a_match_cancels_the_other_shards():
    # Every shard of auto soon finds a match here, so only those that never start have none.
    solve = start_solve("match", 40, "int-30x30-g1e6", "--first")
    output, notes = solve.communicate(timeout=PATIENCE)
    answer = json.loads(output)
    assert answer["status"] == "found" and len(answer["shards"]["missing"]) > 30, answer
    assert "are missing" in notes, notes
    run(SSMP, "verify", "match.json", "match/answer.json")


def a_bad_option_is_reported_once():
    solve = start_solve("bad", 3, "int-5x5-g9", "--solver", "dp")
    output, notes = solve.communicate(timeout=PATIENCE)
    assert (solve.returncode, output, notes.count("but not dp")) == (2, "", 1), notes


def a_benchmark_survives_a_kill_and_a_requeue():
    suite = '[[benchmark]]\nconfigs = ["nomatch-40x40"]\nsolvers = ["search"]\n'
    Path("suite.toml").write_text("instances = 12\ntime_limit = 0.5\n" + suite)
    options = ["--parsable", "--array=1-2", "--cpus-per-task=1", "--open-mode=append"]
    job = run("sbatch", *options, SCRIPTS / "bench.sbatch", "runs", "suite.toml").strip()

    def cases_of_shard_1():
        journals = list(Path("runs").glob("1.json*partial"))
        return journals and journals[0].read_text().count('"status"')

    wait_for("a case", cases_of_shard_1)
    os.kill(solver_of("1/2"), signal.SIGKILL)
    wait_for("the task's end", lambda: f"{job}_1" not in run("squeue", "--array", "--format=%i"))
    assert not Path("runs/1.json").exists()
    run("scontrol", "requeue", f"{job}_1")
    wait_for("the array's end", lambda: not run("squeue", "--noheader"))

    run(SSMP, "merge", "runs/1.json", "runs/2.json", "--out", "run.json")
    seeds = sorted(record["seed"] for record in json.loads(Path("run.json").read_text())["records"])
    assert seeds == list(range(12)), seeds


os.environ["SSMP"] = SSMP
with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    for check in (
        a_proof_survives_a_kill_and_a_requeue,
        a_match_cancels_the_other_shards,
        a_bad_option_is_reported_once,
        a_benchmark_survives_a_kill_and_a_requeue,
    ):
        started = time.monotonic()
        check()
        print(f"{check.__name__}: passed in {time.monotonic() - started:.0f} s", flush=True)
