"""Stochastic lot sizing: the known cases, a race with `piecewise`, and large problems.

python benchmarks/stochastic_lot_sizing.py [cases] [race] [large] [tight] [huge]
"""

import argparse
import json
from pathlib import Path

from measuring import peak_memory_during

import prodplan

KIND = "stochastic-lot-sizing"
CASES = Path(__file__).parents[1] / "tests" / "cases"
SIZES = {
    "large": {"items": 50, "periods": 24},
    "tight": {"items": 50, "periods": 24, "utilisation": 0.92},
    "huge": {"items": 1000, "periods": 52},
}


def seconds_until(result, reached):
    """When the search first had a plan for which `reached(objective, bound)` holds."""
    points = (point for point in result.history if point.objective is not None)
    times = (point.seconds for point in points if reached(point.objective, point.bound or 0))
    return next((f"{seconds:.1f} s" for seconds in times), "never")


def verdict(result):
    if result.plan is None:
        return f"{result.status} after {result.seconds:.1f} s"
    gap = "no bound" if result.gap is None else f"gap {result.gap:.3%}"
    return f"{result.objective:,.2f}, {result.status}, {gap}, {result.seconds:.1f} s"


def cases():
    for name, known in json.loads((CASES / "expected.json").read_text()).items():
        if name.startswith(KIND):
            print(f"{name}: best known {known['best_known']:,.2f}")
            for method in ("fix-and-optimize", "cycles"):
                result = prodplan.solve(prodplan.load(CASES / name), method, time_limit=20)
                print(f"  {method}: {verdict(result)}")


def race():
    problem = prodplan.load(CASES / KIND / "items-10.json")
    ours = prodplan.solve(problem, time_limit=60)
    theirs = prodplan.solve(problem, "piecewise", time_limit=60)
    target = theirs.objective or float("inf")
    print(f"10 items, 12 periods\n  piecewise: {verdict(theirs)}\n  default: {verdict(ours)}")
    print(f"  the default is as cheap after {seconds_until(ours, lambda cost, _: cost <= target)}")


def scale(design):
    problem = prodplan.generate(KIND, **design)
    result, peak = peak_memory_during(lambda: prodplan.solve(problem, time_limit=60))
    print(f"{design}\n  {verdict(result)}, {peak / 1e6:,.0f} MB")
    print(f"  first plan after {seconds_until(result, lambda *_: True)}")
    print(f"  within 3% after {seconds_until(result, lambda cost, bound: bound >= 0.97 * cost)}")


def main():
    parts = {"cases": cases, "race": race}
    parts |= {name: lambda design=design: scale(design) for name, design in SIZES.items()}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := [name for name in chosen if name not in parts]:
        parser.error(f"there is no part {unknown[0]}")
    for name in chosen:
        parts[name]()


if __name__ == "__main__":
    main()
