"""The default search on plants: public sets with changeovers and components, and large shops.

    python benchmarks/plants.py PART [--data FOLDER] [--only NAME ...] [--method NAME]

docs/benchmarks/plants.md says what FOLDER holds. Results are kept in benchmarks/results/, so a
stopped run resumes.
"""

import argparse
import csv
import os
from pathlib import Path

import attrs
from lot_sizing import OURS, compile_annealers, percent
from measuring import ROOT, peak_memory_during, print_row

import prodplan

STORE = ROOT / "benchmarks" / "results" / "plants"
EXACT = "plant"
# The best values in Araujo, Birgin, Kawamura and Ronconi's tables.
PUBLISHED = {"P1": 634_373, "P3": 472_957, "P5": 18_343.4, "P7": 407_847}
LARGE = {"slackness": 0.15, "holding_cost": 0.005, "spread": 0.5}


class Runner:
    def __init__(self, arguments):
        self.data, self.only, self.method = arguments.data, arguments.only, arguments.method

    def chosen(self, problems):
        return {name: x for name, x in problems.items() if not self.only or name in self.only}

    def rows(self, problems, method, seconds, **settings):
        """By instance. The exact model uses one core, so two of its solves run at a time."""
        if not problems or self.method not in (None, method):
            return {name: {} for name in problems}
        settings = {"store": STORE, "jobs": 2 if method == EXACT else 1} | settings
        rows = prodplan.compare(problems, method, time_limit=seconds, **settings).rows
        return {row["instance"]: row for row in rows}

    def side_by_side(self, problems, seconds, exact_seconds, references):
        problems = self.chosen(problems)
        ours, exact = self.rows(problems, OURS, seconds), self.rows(problems, EXACT, exact_seconds)
        print_row(
            "file", "reference", "search", "over it", "gap", "seconds", EXACT, "search over it"
        )
        for name in problems:
            cost, other = ours[name].get("objective"), exact[name].get("objective")
            print_row(
                name,
                amount(references.get(name)),
                amount(cost),
                over(cost, references.get(name)),
                percent([ours[name].get("gap")]),
                amount(ours[name].get("seconds")),
                amount(other),
                over(cost, other),
            )


def amount(value):
    return "-" if value is None else f"{value:,.1f}"


def over(cost, other):
    return f"{cost / other - 1:+.2%}" if cost and other else "-"


def by_stem(paths):
    return {path.stem: path for path in sorted(paths)}


def personal_care(runner):
    """The real plant's files, against the paper's best."""
    files = by_stem((runner.data / "personal-care").glob("P*.txt"))
    runner.side_by_side(files, 60, 60, PUBLISHED)


def pigment(runner):
    """100 to 200 periods, against the optimum, or the upper bound, on each file's last line."""
    files = by_stem((runner.data / "pigment").glob("PSP*.psp"))
    best = {name: float(path.read_text().split()[-1]) for name, path in files.items()}
    runner.side_by_side(files, 60, 60, best)


def derstroff_a(runner):
    """Against the published optima."""
    folder = runner.data / "derstroff" / "A"
    with (folder / "optima.csv").open() as file:
        optima = {row["instance"]: float(row["optimum"]) for row in csv.DictReader(file)}
    # HiGHS and CBC both prove this value, where the list has 11,711.2.
    runner.side_by_side(by_stem(folder.glob("*.TMP")), 10, 10, optima | {"G0044343": 11_725})


def components(runner):
    """The search at 10 s against the exact model at 100 s."""
    files = by_stem((runner.data / "derstroff").glob("[DE]/*.TMP"))
    for path in sorted((runner.data / "multilsb").glob("*/01/demand.txt")):
        files[f"{path.parts[-3]}-01"] = path
    runner.side_by_side(files, 10, 100, {})


def large(runner):
    """A large plant's year in a minute, and a shop that starts far behind."""
    sizes = {"1000x52x10": (1000, 52, 10), "2000x52x20": (2000, 52, 20)}
    problems = {
        name: (prodplan.generate("lot-sizing", items=n, periods=t, machines=m, **LARGE), 60)
        for name, (n, t, m) in runner.chosen(sizes).items()
    }
    problems |= runner.chosen({"behind": (ROOT / "tests" / "cases" / "behind.json", 10)})
    print_row("shop", "first plan", "gap", "memory")
    for name, (problem, seconds) in problems.items():
        rows, peak = peak_memory_during(
            lambda n=name, p=problem, s=seconds: runner.rows({n: p}, OURS, s, fresh=True)
        )
        first, gap = rows[name]["first_plan_seconds"], rows[name]["gap"]
        print_row(name, f"{first:.1f} s", percent([gap]), f"{peak / 1e6:.0f} MB")


def more_columns(runner):
    """300 x 26 x 4 at 60 s, before and after a planner adds five columns."""
    size = {"items": 300, "periods": 26, "machines": 4}
    designs = {
        "long runs": LARGE,
        "short runs": LARGE | {"density": 0.8, "spread": 0.7, "setup_cost": 400, "holding_cost": 1},
    }
    columns = {"lot_multiple": 1, "min_lot": 30, "unit_cost": 5, "max_stock": 3000}
    columns |= {"safety_stock": 20, "initial_inventory": 20}
    print_row("shop", "plain", "with the columns, less fixed costs", "more", "gap on the rest")
    for name, design in runner.chosen(designs).items():
        plain = prodplan.generate("lot-sizing", **size | design)
        richer = attrs.evolve(plain, items=[attrs.evolve(x, **columns) for x in plain.items])
        rows = runner.rows({name: plain, f"{name}, with columns": richer}, OURS, 60).values()
        before, after = (prodplan.load_result(row["result_file"]) for row in rows)
        variable = after.objective - after.stats["fixed_cost"]
        gap = percent([after.stats["variable_gap"]])
        print_row(
            name, amount(before.objective), amount(variable), over(variable, before.objective), gap
        )


PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (personal_care, pigment, derstroff_a, components, large, more_columns)
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("--data", type=Path, default=os.environ.get("PRODPLAN_DATA"))
    parser.add_argument("--only", nargs="+", metavar="NAME", help="these rows alone")
    parser.add_argument("--method", choices=(OURS, EXACT), help="this method alone")
    arguments = parser.parse_args()
    if arguments.data is None and arguments.part not in ("large", "more-columns"):
        parser.error("this part needs the public files: give --data")
    STORE.mkdir(parents=True, exist_ok=True)
    compile_annealers()
    PARTS[arguments.part](Runner(arguments))


if __name__ == "__main__":
    main()
