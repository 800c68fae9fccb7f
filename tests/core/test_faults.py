"""Hangs, crashes and interrupts, each really caused. None may cost the best plan so far."""

import ctypes
import gc
import operator
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import prodplan
from prodplan.pipeline.worker.pool import pool
from prodplan.toolkit import mip
from tests.core.processes import running, wait_for
from tests.core.toys import EXACT, VAN, Van, best_by_brute_force, fill, load, random_van, solve_with
from tests.support import ROOT


@pytest.fixture
def warm():
    """A worker that has loaded both solvers, so that a short limit is not spent on starting."""
    for solver in ("highs", "cbc"):
        prodplan.solve(VAN, EXACT, solver=solver)


def test_a_hang_in_native_code_is_ended_and_the_best_plan_kept(warm):
    def run(van, context):
        context.report(load("a"))
        context.add_stats(pid=os.getpid())
        # PyDLL keeps the interpreter's lock, so no thread of the worker can act.
        ctypes.PyDLL(None).sleep(30)
        context.report(load("bc"))

    result = solve_with(run, isolate=True, time_limit=0.3)
    # The better plan comes after the hang, and so the worker was ended before that was over.
    assert (result.status, result.stopped_by, result.objective) == ("feasible", "time-limit", 30)
    assert not running([result.stats["pid"]])


def test_the_time_limit_covers_building_the_model(warm):
    def build(van, model):
        for _ in range(30_000):
            mip.xsum([model.add_var()])
            time.sleep(0.001)
        raise AssertionError("The model was built to its end.")

    result = prodplan.solve(VAN, prodplan.Formulation("slow", Van, build), time_limit=0.2)
    assert (result.status, result.stopped_by) == ("no-plan", "time-limit")
    assert "Raise the time limit" in result.reasons[0]


def test_a_slow_listener_does_not_turn_a_finished_solve_into_a_late_one(warm):
    result = solve_with(
        lambda van: load("a"), isolate=True, time_limit=1, on_progress=lambda _: time.sleep(2.1)
    )
    assert (result.objective, result.stopped_by) == (30, None)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda: ctypes.string_at(0), "the worker process crashed"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "was killed"),
        (lambda: os._exit(7) if os.fork() else time.sleep(600), "exited with status 7"),
        (lambda: sys.exit(1), "SystemExit"),
        (lambda: bytearray(1 << 60), "it ran out of memory"),
        (lambda: {}["key"], "KeyError: 'key' (test_faults.py, line"),
    ],
    ids=["segfault", "killed", "exit-after-fork", "sys-exit", "memory", "exception"],
)
def test_a_crash_keeps_the_best_plan_and_the_next_solve_works(fault, words):
    def run(van, context):
        context.report(load("a"))
        fault()

    result = solve_with(run, isolate=True)
    assert (result.status, result.stopped_by, result.objective) == ("feasible", "crash", 30)
    assert result.reasons[-1].startswith("The method trial of the package tests failed")
    assert words in result.reasons[-1]
    assert solve_with(lambda van: load("bc"), isolate=True).objective == 38


def test_collecting_an_old_model_during_a_search_is_no_crash():
    def run(van, context):
        for seed in range(8):
            model = context.model("max")
            fill(random_van(seed, 30), model)
            context.optimize(model, on_solution=lambda _: gc.collect())

    assert solve_with(run, isolate=True).stopped_by is None


def test_a_helper_that_dies_is_a_crash_too():
    def run(van, context):
        context.report(load("a"))
        context.map(lambda _, dies: ctypes.string_at(0) if dies else None, [False, True])

    result = solve_with(run, isolate=True, workers=2)
    assert (result.stopped_by, result.objective) == ("crash", 30)
    assert "the worker process crashed" in result.reasons[-1]


def test_a_worker_killed_while_idle_is_replaced():
    pid = solve_with(lambda van, c: c.add_stats(pid=os.getpid()), isolate=True).stats["pid"]
    os.kill(pid, signal.SIGKILL)
    assert wait_for(lambda: not psutil.pid_exists(pid))
    result = solve_with(lambda van: load("bc"), isolate=True)
    assert (result.objective, result.stopped_by) == (38, None)


@pytest.mark.parametrize("isolate", [True, False])
def test_in_python_the_interrupt_carries_the_result(isolate):
    def run(van, context):
        context.add_stats(pid=os.getpid())
        context.report(load("a"))
        time.sleep(600)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt) as raised:
        solve_with(run, isolate=isolate, on_progress=lambda _: signal.raise_signal(signal.SIGINT))
    signal.signal(signal.SIGINT, handler)
    result = raised.value.result
    assert (result.status, result.stopped_by, result.objective) == ("feasible", "interrupt", 30)
    assert running([result.stats["pid"]]) == ([] if isolate else [os.getpid()])


def test_a_caller_that_is_killed_leaves_no_process_behind():
    source = """if True:
        import time
        from tests.core.toys import load, solve_with

        def wait(context, names):
            context.report(load(names))
            time.sleep(600)

        run = lambda van, context: context.map(wait, "ad")
        solve_with(run, isolate=True, workers=2, on_progress=lambda _: print(flush=True))
    """
    with subprocess.Popen(
        [sys.executable, "-c", source], cwd=ROOT, stdout=subprocess.PIPE
    ) as caller:
        caller.stdout.readline()
        family = [each.pid for each in psutil.Process(caller.pid).children(recursive=True)]
        caller.kill()
    assert len(family) == 3
    assert wait_for(lambda: not running(family), 10)


def test_500_solves_do_not_grow_the_caller_or_its_worker():
    def measure():
        gc.collect()
        process = psutil.Process()
        return process.pid, len(gc.get_objects()), process.num_fds(), process.memory_info().rss

    def sizes():
        result = solve_with(lambda van, context: context.add_stats(size=measure()), isolate=True)
        return measure(), result.stats["size"]

    def solve_many(count):
        for seed in range(count):
            result = prodplan.solve(random_van(seed, 3), EXACT, solver=("highs", "cbc")[seed % 2])
            assert result.status == "optimal"

    pool.close()
    solve_many(60)
    before = sizes()
    solve_many(500)
    for first, last in zip(before, sizes(), strict=True):
        other_process, objects, files, memory = map(operator.sub, last, first)
        assert not other_process
        assert objects < 500
        assert files <= 0
        # The allocator's own swings reach 15 MB. A model kept from each solve would be 200.
        assert memory < 30e6


@pytest.mark.parametrize("isolate", [True, False])
def test_solves_from_several_threads_are_each_right(isolate):
    def value(seed):
        solver = ("highs", "cbc")[seed % 2]
        return prodplan.solve(vans[seed], EXACT, solver=solver, gap=0, isolate=isolate).objective

    vans = [random_van(seed) for seed in range(18)]
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(value, range(18))) == [best_by_brute_force(van) for van in vans]
