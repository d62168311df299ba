"""Signals, threads and forks. Each solve here would outlast the test if it were not ended."""

import _thread
import math
import multiprocessing
import random
import signal
import threading

import pytest
import ssmp

CHANCE = random.Random(0)
WIDE = [CHANCE.getrandbits(100) for _ in range(120)]
LONG_CALLS = [
    lambda limit: ssmp.solve(WIDE[:60], WIDE[60:], solver="search", time_limit=limit),
    lambda limit: ssmp.solve(WIDE[:16], WIDE[16:32], solver="milp", time_limit=limit),
    lambda limit: ssmp.find(20 << 100, WIDE, time_limit=limit),
    lambda limit: ssmp.reconcile(WIDE[:60], WIDE[60:], objective="paper", time_limit=limit),
]


@pytest.mark.parametrize("call", LONG_CALLS)
def test_another_thread_runs_and_its_interrupt_ends_the_call(call):
    # A shell's background job starts with SIGINT ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        call(math.inf)


@pytest.mark.parametrize("call", LONG_CALLS)
def test_a_time_limit_is_no_error(call):
    assert call(0.15).status == "limit"


def solve_on_two_threads():
    return ssmp.solve(WIDE[:19], WIDE[19:38], solver="search", threads=2).status


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_gets_threads_of_its_own():
    assert solve_on_two_threads() == "maximal"
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(solve_on_two_threads).get(timeout=120) == "maximal"
