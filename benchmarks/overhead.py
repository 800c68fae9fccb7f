"""What prodplan itself costs, beside the solvers.

    python benchmarks/overhead.py [start] [solve] [scale] [deadline]

start     `prodplan list` against importing its dependencies
solve     a warm `prodplan.solve` against the same tiny model on bare python-mip
scale     loading, evaluating and reporting, at one and at ten times the largest cases
deadline  how long after a limit of 1 s every method returns, on both solvers
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import prodplan
from prodplan.solver import new_model

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
# Only what `list` itself imports. With mip, NumPy and the rest, the mark would be far easier.
DEPENDENCIES = "attrs, cattrs, cloudpickle, pluggy, rich.console, rich.live, rich.table, typer"
LARGEST = {"routing/ten-by-eight.json": "flow", "print-shop/p140-m3.json": "auto"}
TIME_LIMIT = 1.0


def medians(*actions, rounds):
    """The median seconds of each action, taken in turns so that all meet the same noise."""
    seconds = [[] for _ in actions]
    for _ in range(rounds):
        for action, taken in zip(actions, seconds, strict=True):
            started = time.perf_counter()
            action()
            taken.append(time.perf_counter() - started)
    return [statistics.median(taken) for taken in seconds]


def start():
    def python(*arguments):
        return lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True)

    listing, importing = medians(
        python("-m", "prodplan", "list"), python("-c", f"import {DEPENDENCIES}"), rounds=9
    )
    print(
        f"list {listing:.3f} s, its dependencies {importing:.3f} s: {listing / importing:.2f} times"
    )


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
                one, ten = medians(small[step], large[step], rounds=3 if "save" not in step else 1)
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


def size(path):
    return path.stat().st_size


if __name__ == "__main__":
    parts = {part.__name__: part for part in (start, solve, scale, deadline)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
