"""The strategies beside the formulations that they work on.

    python benchmarks/strategies.py PART [--data FOLDER] [--gcg PYTHON]

FOLDER holds the public files; docs/benchmarks/strategies.md says where they come from. PYTHON is
the interpreter of an environment that has PyGCGOpt. Results are kept in benchmarks/results/, so a
stopped run resumes.
"""

import argparse
import importlib
import os
import subprocess
import sys
from pathlib import Path

import attrs
from lot_sizing import HARD, percent, print_methods, reference_values, run
from measuring import ROOT, print_row

import prodplan

STORE = ROOT / "benchmarks" / "results" / "strategies"
HEURISTICS = ("relax-and-fix", "neighbourhood-search")
BLOCK_MODELS = ("gap4_2.txt", "TEST0055", "N1C2W2_O.BPP", "N1C1W4_M.BPP")
GCG = """
import sys, pygcgopt
model = pygcgopt.Model()
model.hideOutput()
for file in sys.argv[1:]:
    model.readProblem(file)
model.setParam("limits/time", 60)
model.optimize()
print(model.getPrimalbound(), model.getDualbound(), model.getSolvingTime())
"""


def on_trigeiro(data, names, methods, seconds):
    return run(
        [data / "trigeiro" / name for name in names],
        methods,
        time_limit=seconds,
        store=STORE,
        overrides={"carry_over": "adjacent"},
        reference=reference_values(data, "reference_with_carry_over"),
    )


def scaffold(arguments, names=HARD[::3]):
    """The first release's scaffold, which has no labels, for 10 s."""
    sys.path.append(str(ROOT / "tests" / "fixtures" / "v1" / "my-model"))
    prodplan.register(importlib.import_module("prodplan_my_model").method)
    methods = {"my-model": "my-model"} | {name: f"{name}:my-model" for name in HEURISTICS}
    methods |= {f"{name}, no cuts": (methods[name], {"cuts": False}) for name in HEURISTICS}
    print_methods(on_trigeiro(arguments.data, names, methods, 10))


def by_item(arguments, names=HARD[::6]):
    """The bound of `classical`, split by item, in 60 s."""
    split = {"dantzig-wolfe": ("dantzig-wolfe:classical", {"by": "item", "dives": 1})}
    known = reference_values(arguments.data, "reference_with_carry_over")
    print_row("file", "bound", "plan", "rounds", "seconds")
    for name, row in on_trigeiro(arguments.data, names, split, 60)["dantzig-wolfe"].items():
        shares = (row[key] and row[key] / known[name] - 1 for key in ("bound", "objective"))
        rounds = prodplan.load_result(row["result_file"]).stats["rounds"]
        print_row(name, *(percent([share]) for share in shares), rounds, f"{row['seconds']:.1f}")


def blocks(arguments, names=BLOCK_MODELS):
    """Models with integer blocks, with and without their .dec files, in 60 s."""
    print_row("model", "blocks", "method", "plan", "bound", "seconds")
    for name in names:
        model, dec = (arguments.data / "block-lp" / f"{name}.{end}" for end in ("lp", "dec"))
        given = prodplan.load(model)
        rows = [attrs.evolve(row, block=None) for row in given.constraints]
        for way, problem, files in (
            ("given", given, [model, dec]),
            ("found", attrs.evolve(given, constraints=rows), [model]),
        ):
            methods = ["dantzig-wolfe", *["direct"] * (way == "found")]
            for method, own in run({name: problem}, methods, time_limit=60, store=STORE).items():
                figures = (own[name][key] for key in ("objective", "bound", "seconds"))
                print_row(name, way, method, *(f"{figure:.4g}" for figure in figures))
            if arguments.gcg:
                printed = subprocess.check_output([arguments.gcg, "-c", GCG, *files], text=True)
                print_row(name, way, "GCG", *(f"{float(x):.4g}" for x in printed.split()[-3:]))


def large(arguments, names=("P7", "season")):
    """A real plant's largest file, and a full season with minimum runs, in 60 s."""
    cases = {
        "P7": (prodplan.load(arguments.data / "personal-care" / "P7.txt"), "plant"),
        "season": (prodplan.generate("multi-plant", min_run=0.15), "direct"),
    }
    print_row("case", "method", "plan", "bound")
    for name in names:
        problem, alone = cases[name]
        methods = [alone, f"neighbourhood-search:{alone}"]
        for method, own in run({name: problem}, methods, time_limit=60, store=STORE).items():
            figures = (own[name][key] for key in ("objective", "bound"))
            print_row(name, method, *("-" if x is None else f"{x:,.0f}" for x in figures))


PARTS = {part.__name__.replace("_", "-"): part for part in (scaffold, by_item, blocks, large)}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("--data", type=Path, default=os.environ.get("PRODPLAN_DATA"))
    parser.add_argument("--gcg", metavar="PYTHON")
    arguments = parser.parse_args()
    if arguments.data is None:
        parser.error("this needs the public files: give --data")
    PARTS[arguments.part](arguments)


if __name__ == "__main__":
    main()
