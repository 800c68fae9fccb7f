"""The lot-sizing methods side by side.

    python benchmarks/lot_sizing.py PART [--data FOLDER]

FOLDER holds trigeiro/ and trigeiro-reference.csv; docs/benchmarks/lot-sizing.md says where they
come from. Results are kept in benchmarks/results/, so a stopped run resumes.
"""

import argparse
import csv
import itertools
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import mean

from measuring import ROOT, peak_memory_during, print_row

import prodplan

STORE = ROOT / "benchmarks" / "results" / "lot-sizing"
OURS = "fix-and-optimize"
SECONDS = 10

# Of every third F and G file, the large G files and every other X file that ends in A, those that
# `novel` did not prove optimal in 10 s.
HARD = [
    *(f"F{n}.DAT" for n in (1, 4, 7, 10, 13, 16, 19, 34)),
    *(f"G{n}.DAT" for n in (2, 5, 8, 14, 17, 23, 26, 29, 53, 57, 62, 69, 72)),
    *(f"X11{n}A" for n in (119, 217, 219, 228, 417, 419, 428)),
    *(f"X12{n}A" for n in (119, 217, 219, 228, 417, 419, 428)),
]


def run(problems, methods, **settings):
    """The rows by method and instance. One solve runs at a time unless `jobs` says otherwise."""
    settings = {"time_limit": SECONDS, "jobs": 1, "store": STORE} | settings
    rows = {method: {} for method in methods}
    for row in prodplan.compare(problems, methods, **settings).rows:
        rows[row["method"]][row["instance"]] = row
    return rows


def percent(shares):
    shares = [share for share in shares if share is not None]
    return f"{mean(shares):.2%}" if shares else "-"


def print_methods(rows):
    print_row("method", "plans", "optimal", "wins", "deviation", "worst", "gap", "seconds")
    for method, by_name in rows.items():
        own = list(by_name.values())
        deviations = [row["deviation"] for row in own if row["deviation"] is not None]
        print_row(
            method,
            f"{sum(row['objective'] is not None for row in own)} of {len(own)}",
            sum(row["status"] == "optimal" for row in own),
            sum(bool(row["win"]) for row in own),
            percent(deviations),
            percent([max(deviations, default=None)]),
            percent(row["gap"] for row in own),
            f"{mean(row['seconds'] for row in own):.1f}",
        )


def reference_values(data, column):
    with (data / "trigeiro-reference.csv").open() as file:
        return {row["file"]: float(row[column]) for row in csv.DictReader(file) if row[column]}


def carry_over(data):
    """Trigeiro files with adjacent carry-over, against `novel` and the reference values."""
    rows = run(
        [data / "trigeiro" / name for name in HARD],
        [OURS, "novel"],
        overrides={"carry_over": "adjacent"},
        reference=reference_values(data, "reference_with_carry_over"),
    )
    print_methods(rows)
    for family in "FGX":
        own = [row["deviation"] for name, row in rows[OURS].items() if name.startswith(family)]
        print(f"{family} files: {percent(own)}")
    theirs = {name: row["objective"] for name, row in rows["novel"].items() if row["objective"]}
    worst = max(rows[OURS][name]["objective"] / cost - 1 for name, cost in theirs.items())
    print(f"Worst against novel: {worst:+.3%}")


def one_second(data):
    """Every third hard file from the console."""
    references = reference_values(data, "reference_with_carry_over")
    print_row("seconds", "deviation", "worst")
    for seconds in (1, 3):
        deviations = []
        for name in HARD[::3]:
            file = data / "trigeiro" / name
            command = [sys.executable, "-m", "prodplan", "solve", file, "--json"]
            command += ["--with", "carry_over=adjacent", "--time-limit", str(seconds)]
            result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
            deviations.append(result["objective"] / references[name] - 1)
        print_row(seconds, percent(deviations), percent([max(deviations)]))


def optima(data):
    """Trigeiro files without carry-over, against their published optima."""
    known = reference_values(data, "optimum_no_carry_over")
    print_methods(run([data / "trigeiro" / name for name in known], [OURS], reference=known))


def print_shop_problems(machines):
    """The stored cases, and six corners of the thesis's design at 100 items."""
    stored = sorted((ROOT / "tests" / "cases" / "print-shop").glob(f"*-m{machines}*.json"))
    problems = {path.stem: prodplan.load(path) for path in stored}
    levels = itertools.product((0.0, 0.25, 0.5), ((0.5, 200), (0.9, 50)))
    for seed, (slackness, (density, setup_time)) in enumerate(levels):
        design = {"slackness": slackness, "density": density, "setup_time": setup_time}
        for draw in itertools.count(100 * machines + 10 * seed):
            problem = prodplan.generate(
                "lot-sizing", seed=draw, items=100, machines=machines, **design
            )
            # Draws without slack are often infeasible at first sight, and show nothing.
            if first_period_fits(problem):
                break
        problems[f"m{machines} seed {draw}"] = problem
    return problems


def first_period_fits(problem):
    work = sum(item.demand[0] + item.setup_time for item in problem.items if item.demand[0])
    return work <= sum(machine.capacity[0] for machine in problem.machines)


def print_shop(_):
    """Setups as the only cost, against the pooled model's best value."""
    print_row("machines", "method", "plans", "over the pooled value", "seconds")
    for machines in (1, 2, 3):
        problems = print_shop_problems(machines)
        pooled = prodplan.compare(problems, "pooled-bound", time_limit=20, store=STORE).rows
        values = {
            row["instance"]: prodplan.load_result(row["result_file"]).model_objective
            for row in pooled
        }
        methods = [OURS] if machines == 1 else [OURS, "allocate-then-solve", "thesis-heuristic"]
        for method, by_name in run(problems, methods, reference=values).items():
            own = by_name.values()
            plans = f"{sum(row['objective'] is not None for row in own)} of {len(own)}"
            seconds = f"{mean(row['seconds'] for row in own):.1f}"
            print_row(machines, method, plans, percent(row["deviation"] for row in own), seconds)


def plant(_):
    """300 items, 26 periods and 4 machines at 85% load, for 60 s."""
    design = {"items": 300, "periods": 26, "machines": 4, "density": 0.8, "spread": 0.7}
    variants = {
        "setups and holding": {"setup_cost": 400, "holding_cost": 1},
        "setups only": {"spread": 0},
    }
    print_row("costs", "first plan", "gap", "memory")
    for name, costs in variants.items():
        problem = prodplan.generate("lot-sizing", slackness=0.15, **design | costs)
        rows, peak = peak_memory_during(
            lambda p=problem: run({"plant": p}, [OURS], time_limit=60, fresh=True)
        )
        row = rows[OURS]["plant"]
        print_row(
            name,
            f"{row['first_plan_seconds']:.1f} s",
            percent([row["gap"]]),
            f"{peak / 1e6:.0f} MB",
        )


def ranking(data):
    """The thesis's four formulations and ours, each on one core."""
    methods = ["classical", "modified", "novel-shift", "novel", "runs"]
    levels = itertools.product((0.5, 0.9), (0.25, 0.5), (50, 200))
    generated = {
        f"seed {seed}": prodplan.generate(
            "lot-sizing", seed=seed, items=60, density=d, slackness=s, setup_time=t
        )
        for seed, (d, s, t) in enumerate(levels)
    }
    print("Generated, setups only")
    print_methods(run(generated, methods, jobs=None))
    print("Trigeiro, adjacent carry-over")
    print_methods(
        run(
            [data / "trigeiro" / name for name in HARD[::6]],
            methods,
            jobs=None,
            overrides={"carry_over": "adjacent"},
            reference=reference_values(data, "reference_with_carry_over"),
        )
    )


PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (carry_over, one_second, optima, print_shop, plant, ranking)
}


def compile_annealers():
    """Unless this installation has done so. first_solve.py measures the time before that."""
    compiler = [sys.executable, "-m", "prodplan_lotsizing.search.compiler"]
    subprocess.run([*compiler, "setup_annealing", "lot_annealing"], check=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("--data", type=Path, default=os.environ.get("PRODPLAN_DATA"))
    arguments = parser.parse_args()
    if arguments.data is None and arguments.part not in ("print-shop", "plant"):
        parser.error("this part needs the Trigeiro files: give --data")
    STORE.mkdir(parents=True, exist_ok=True)
    compile_annealers()
    PARTS[arguments.part](arguments.data)


if __name__ == "__main__":
    main()
