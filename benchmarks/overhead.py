"""What prodplan itself costs, beside the solvers.

    python benchmarks/overhead.py [start] [solve] [scale] [deadline] [faults]

start     `prodplan list` against importing its dependencies
solve     a warm `prodplan.solve` against the same tiny model on bare python-mip
scale     CPU time to load, evaluate and report, at one and at ten times the largest cases
deadline  how long after a limit of 1 s every method returns, on both solvers
faults    how long a hang in native code and a Ctrl-C take to end, with the best plan kept
"""

import ctypes
import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import prodplan
from prodplan.solver.selection import new_model

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
# Only the libraries that `list` loads count. With mip and NumPy, the mark would be far easier.
LIBRARIES_OF_LIST = """
import sys, prodplan.cli.app
prodplan.cli.app.app(["list"], standalone_mode=False)
files = {name: str(vars(module).get("__file__")) for name, module in sys.modules.items()}
print(*(n for n in files if "site-packages" in files[n] and "prodplan" not in n), sep=", ")
"""
LARGEST = {"routing/ten-by-eight.json": "flow", "print-shop/p140-m3.json": "auto"}
TIME_LIMIT = 1.0


def medians(*actions, rounds, clock=time.perf_counter):
    """The median seconds of each action, taken in turns so that all meet the same noise."""
    seconds = [[] for _ in actions]
    for _ in range(rounds):
        for action, taken in zip(actions, seconds, strict=True):
            started = clock()
            action()
            taken.append(clock() - started)
    return [statistics.median(taken) for taken in seconds]


def start():
    with tempfile.TemporaryDirectory() as cache:
        # pip compiles what it installs, so both sides get bytecode.
        env = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}

        def python(*arguments):
            command = [sys.executable, *arguments]
            return lambda: subprocess.run(command, capture_output=True, check=True, env=env)

        used = python("-c", LIBRARIES_OF_LIST)().stdout.decode().splitlines()[-1]
        listing, importing = medians(
            python("-m", "prodplan", "list"), python("-c", f"import {used}"), rounds=9
        )
    print(f"list {listing:.3f} s, its imports {importing:.3f} s: {listing / importing:.2f} times")


def solve():
    problem = prodplan.generate("lot-sizing", items=2, periods=3, slackness=0.5)
    (method,) = (each for each in prodplan.methods(problem) if each.name == "classical")
    for solver in ("highs", "cbc"):

        def bare(solver=solver):
            model = new_model(solver, "min", seed=0, deadline=time.monotonic() + 60)
            method.run.build(problem, model)
            assert model.run(gap=1e-4).status == "optimal"

        def whole(solver=solver):
            assert prodplan.solve(problem, "classical", solver=solver).status == "optimal"

        alone, within = medians(bare, whole, rounds=41)
        print(
            f"{solver}: the model alone {1000 * alone:.1f} ms, prodplan.solve "
            f"{1000 * within:.1f} ms: {1000 * (within - alone):+.1f} ms"
        )


def copies(tables, count):
    """Every table `count` times over, as so many factories side by side."""

    def renamed(value, copy):
        if isinstance(value, list):
            return [renamed(each, copy) for each in value]
        return f"{value} {copy}" if isinstance(value, str) else value

    return {
        name: [
            {k: renamed(v, copy) for k, v in row.items()} for copy in range(count) for row in rows
        ]
        for name, rows in tables.items()
        if isinstance(rows, list) and rows and isinstance(rows[0], dict)
    }


def scale():
    for name, method in LARGEST.items():
        data = json.loads((CASES / name).read_text())
        plan = prodplan.solve(prodplan.load(CASES / name), method, gap=0.05).to_dict()["plan"]
        with tempfile.TemporaryDirectory() as folder:
            small, large = (steps(data, plan, count, Path(folder)) for count in (1, 10))
            for step in small:
                rounds = 1 if "save" in step else 3
                one, ten = medians(small[step], large[step], rounds=rounds, clock=time.process_time)
                print(f"{name:26} {step:10} {one:7.3f} s {ten:7.3f} s {ten / one:5.1f} times")


def steps(data, plan, count, folder):
    file, plan = folder / f"problem{count}.json", copies(plan, count)
    file.write_text(json.dumps(data | copies(data, count)))
    problem = prodplan.load(file)
    problem.save(file.with_suffix(".xlsx"))
    handed_in = prodplan.Method("given", type(problem), lambda _: None)
    result = prodplan.solve(problem, handed_in, start=plan, isolate=False)
    assert result.status == "feasible", result.warnings
    if count == 1:
        result.save(folder / "warm-up.html")
    return {
        "load json": lambda: prodplan.load(file),
        "load xlsx": lambda: prodplan.load(file.with_suffix(".xlsx")),
        "evaluate": lambda: prodplan.check(problem, result.plan),
        "save json": lambda: result.save(folder / "result.json"),
        "save xlsx": lambda: result.save(folder / "result.xlsx"),
        "save html": lambda: result.save(folder / "result.html"),
    }


def deadline():
    files = sorted([*CASES.glob("*/*.json"), *ROOT.glob("examples/*.toml")], key=size, reverse=True)
    problems = [
        prodplan.generate("lot-sizing", items=300, periods=30, machines=machines, holding_cost=0.01)
        for machines in (3, 1)
    ]
    problems += [
        prodplan.generate(
            "routing", products=10, periods=100, stages=stages, alternatives="uniform"
        )
        for stages in (20, 4)
    ]
    problems.append(prodplan.generate("multi-plant", lots=600, plants=4, periods=20))
    problems += map(prodplan.load, [*files, *ROOT.glob("tests/fixtures/v1/*/*.dec")])
    for method in prodplan.methods():
        fitting = (each for each in problems if isinstance(each, method.problem))
        problem = next(each for each in fitting if not method.declines(each))
        for solver in ("highs", "cbc"):
            started = time.perf_counter()
            result = prodplan.solve(problem, method, solver=solver, time_limit=TIME_LIMIT)
            late = time.perf_counter() - started - TIME_LIMIT
            ending = f"{result.status}, stopped by {result.stopped_by or 'itself'}"
            print(f"{method.full_name:40} {solver:5} {late:+5.2f} s  {ending}")


def faults():
    shop = ROOT / "examples" / "print_shop.toml"
    problem = prodplan.load(shop)
    start = prodplan.solve(problem, "runs")
    # PyDLL keeps the interpreter's lock, so no thread of the worker can act.
    hang = prodplan.Method("hang", type(problem), lambda _: ctypes.PyDLL(None).sleep(600))
    result = prodplan.solve(problem, hang, start=start, time_limit=TIME_LIMIT)
    print(f"a hang ends {result.seconds - TIME_LIMIT:.2f} s after the limit, {result.status}")
    large = CASES / "print-shop" / "p140-m3.json"
    command = [sys.executable, "-m", "prodplan", "solve", large, "--gap", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as solving:
        time.sleep(3)
        pressed = time.perf_counter()
        solving.send_signal(signal.SIGINT)
        status = json.loads(solving.communicate()[0])["status"]
    print(f"Ctrl-C ends a solve in {time.perf_counter() - pressed:.2f} s, {status}")


def size(path):
    return path.stat().st_size


if __name__ == "__main__":
    parts = {part.__name__: part for part in (start, solve, scale, deadline, faults)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
