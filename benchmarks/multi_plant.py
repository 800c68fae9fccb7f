"""Multi-plant methods side by side.

python benchmarks/multi_plant.py [rounds] [sizes] [consolidate] [cannery]
"""

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import attrs
from measuring import peak_memory_during

import prodplan

STABILISATIONS = {
    "smoothing and box": {},
    "smoothing only": {"box_step": False},
    "box only": {"smoothing": 0},
    "neither": {"smoothing": 0, "box_step": False},
}
# Table 5-1 of the dissertation, for a week alone. Its maximum for paste is 500.
WEEKLY_MINS = {
    "Choice 303": 200,
    "Choice 10": 100,
    "Paste": 100,
    "Heavy puree": 20,
    "Light puree": 30,
    "Catsup": 10,
    "Juice 46 oz": 50,
}


def rounds(seeds):
    """Rounds to a proven gap of 0.01% on full seasons."""
    problems = [prodplan.generate("multi-plant", seed=seed) for seed in range(seeds)]
    for name, options in STABILISATIONS.items():
        results = [prodplan.solve(each, "dantzig-wolfe", options=options) for each in problems]
        print(f"{name:18}", *(f"{each.stats['rounds']} ({each.status})" for each in results))


def measured(lots, method):
    """One solve, and the peak memory of this process with its workers."""
    problem = prodplan.generate("multi-plant", lots=lots)
    result, peak = peak_memory_during(lambda: prodplan.solve(problem, method, time_limit=120))
    return (
        f"{lots:4} lots  {method:14} {result.status} {result.objective:14,.0f}  "
        f"{result.seconds:5.1f} s  {peak / 1e6:5.0f} MB  rounds {result.stats.get('rounds', '-')}"
    )


def sizes(_):
    """Time and memory, each in a fresh process."""
    for lots in (96, 960):
        for method in ("direct", "dantzig-wolfe"):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                print(fresh.submit(measured, lots, method).result())


def consolidate(_):
    """A full season with minimum runs, in 20 s."""
    problem = prodplan.generate("multi-plant", min_run=0.15)
    for method in ("direct", "consolidate"):
        result = prodplan.solve(problem, method, time_limit=20)
        first = next((each.seconds for each in result.history if each.objective), None)
        print(f"{method:12} profit {result.objective}  bound {result.bound}  first plan {first} s")


def cannery(_):
    """The rebuilt test plant beside the dissertation's optima."""
    season = prodplan.load(Path(__file__).parents[1] / "examples/cannery.toml")

    def week(t):
        products = [
            attrs.evolve(
                each,
                min=WEEKLY_MINS.get(each.name, 0),
                max=500 if each.name == "Paste" else each.max,
                due=0,
                period_min=0,
            )
            for each in season.products
        ]
        return attrs.evolve(
            season,
            periods=1,
            plants=[attrs.evolve(each, open=1) for each in season.plants],
            lots=[attrs.evolve(each, available=each.available[t]) for each in season.lots],
            resources=[attrs.evolve(each, capacity=each.capacity[t]) for each in season.resources],
            products=products,
        )

    for name, problem, published in (
        ("week 1", week(0), 103_390),
        ("week 2", week(1), 154_130),
        ("season", season, 229_473),
    ):
        profit = prodplan.solve(problem).objective
        print(f"{name}  {profit:,.0f}  published {published:,}  {profit / published - 1:+.1%}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (rounds, sizes, consolidate, cannery)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)}; by default all")
    parser.add_argument("--seeds", type=int, default=3, help="seasons for rounds")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        print(parts[name].__doc__)
        parts[name](arguments.seeds)
