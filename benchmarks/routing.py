"""The five routing methods side by side.

    python benchmarks/routing.py shares    columns generated and used, and the thesis's factors
    python benchmarks/routing.py sizes     seconds on the thesis's nine sizes, and beyond
    python benchmarks/routing.py paths     46,656 routes, against `path` with its limit lifted
    python benchmarks/routing.py large     ten-by-eight.json, against a plain barrier solve
    python benchmarks/routing.py compact   `product-mix` and `partition` against the other three

Times are those of `prodplan.solve`, with the check of the plan, on a worker that is already up.
"""

import argparse
import itertools
import json
import math
import statistics
import time
from functools import partial

from measuring import ROOT, peak_memory_during, print_row

import prodplan
from prodplan.toolkit import mip
from prodplan_routing import Routing
from prodplan_routing.methods import flow

CASES = ROOT / "tests" / "cases"
# Stages and machines, with the shares generated and used in Tables 4.1 and 4.2 of the thesis.
THESIS = {
    (2, 2): (0.739, 0.683),
    (2, 4): (0.47, 0.382),
    (4, 2): (0.312, 0.262),
    (2, 6): (0.359, 0.260),
    (6, 2): (0.114, 0.087),
    (4, 4): (0.06, 0.041),
    (4, 6): (0.021, 0.013),
    (6, 4): (0.005, 0.003),
    (6, 6): (0.001, 0.0004),
}
FACTORS = {
    "time_variability": (0.1, 0.25),
    "lead_variability": (False, True),
    "utilisation": (0.7, 0.9),
}
COLD = {"head_start": "never"}


def head(*cells):
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def warm_up():
    prodplan.solve(prodplan.generate("routing"), "flow", options={"head_start": "always"})


def solved(problem, method, optimum=None, **settings):
    """A result that is proven, and that agrees with the optimum where that is known."""
    result = prodplan.solve(problem, method, **{"gap": 0, "time_limit": 170, **settings})
    tolerance = max(settings.get("gap", 0), 1e-6)
    if result.status != "optimal" or (
        optimum is not None and not math.isclose(result.objective, optimum, rel_tol=tolerance)
    ):
        raise SystemExit(f"{method} should reach {optimum}: {result}")
    return result


def case(name):
    expected = json.loads((CASES / "expected.json").read_text())[f"routing/{name}"]
    return prodplan.load(CASES / "routing" / name), expected["objective"]


def seconds_of(problem, methods):
    """Each method's time, once all have reached one optimum."""
    optimum = None
    for method in methods:
        try:
            result = solved(problem, method, optimum)
        except prodplan.DeclinedError:
            yield "declines"
        else:
            optimum = result.objective
            yield f"{result.seconds:.2f}"


def shares(replications=5):
    used_at = {}
    head("stages", "machines", "routes", "generated", "thesis", "used", "thesis")
    for (stages, machines), published in THESIS.items():
        generated, used = [], []
        settings = itertools.product(*FACTORS.values(), range(replications))
        for *levels, seed in settings:
            design = dict(zip(FACTORS, levels, strict=True))
            problem = prodplan.generate(
                "routing", seed=seed, stages=stages, machines=machines, **design
            )
            stats = solved(problem, "column-generation", options=COLD).stats
            generated.append(stats["share_generated"])
            used.append(stats["share_used"])
            for level in design.items():
                used_at.setdefault(level, []).append(used[-1])
        means = [f"{statistics.mean(each):.2g}" for each in (generated, used)]
        print_row(
            stages,
            machines,
            f"{machines**stages:,}",
            means[0],
            published[0],
            means[1],
            published[1],
        )
    head("factor", "level", "share used", "level", "share used")
    for factor, levels in FACTORS.items():
        pairs = [(level, f"{statistics.mean(used_at[factor, level]):.3f}") for level in levels]
        print_row(factor, *pairs[0], *pairs[1])


def sizes():
    methods = ("flow", "column-generation", "path")
    head("stages", "machines", "products", "periods", *methods)
    beyond = [(8, 8, 1, 52), (8, 8, 5, 52), (10, 10, 10, 52), (10, 10, 30, 52)]
    for size in [*((*each, 1, 30) for each in THESIS), *beyond]:
        design = dict(zip(("stages", "machines", "products", "periods"), size, strict=True))
        print_row(*size, *seconds_of(prodplan.generate("routing", **design), methods))


def paths():
    problem, optimum = case("six-by-six.json")
    quick = {
        "flow": solved(problem, "flow", optimum),
        "column-generation": solved(problem, "column-generation", optimum),
        "column-generation, no warm start": solved(
            problem, "column-generation", optimum, options=COLD
        ),
    }
    slow = solved(problem, "path", optimum, options={"max_columns": 10**6})
    head("method", "seconds", "times as fast as path")
    for name, result in {"path": slow, **quick}.items():
        print_row(name, f"{result.seconds:.2f}", f"{slow.seconds / result.seconds:,.0f}")


def plain_barrier(problem, context):
    """The whole flow model in one barrier solve. Only the solver's own time counts."""
    model = context.model("max")
    read = flow.build(problem, model)
    model.lp_method = mip.LP_Method.BARRIER
    started = time.perf_counter()
    context.report_bound(context.optimize(model).bound)
    context.add_stats(solver_seconds=time.perf_counter() - started)
    return read()


def large():
    problem, optimum = case("ten-by-eight.json")
    memory = 0
    head("method", "gap asked", "first plan", "plan within 0.1%", "finished")
    for method, gap in itertools.product(("auto", "column-generation"), (1e-4, 0)):
        result, peak = peak_memory_during(partial(solved, problem, method, optimum, gap=gap))
        memory = max(memory, peak / 1e6)
        plans = [step for step in result.history if step.objective is not None]
        near = next(step for step in plans if step.objective >= 0.999 * optimum)
        times = (plans[0].seconds, near.seconds, result.seconds)
        print_row(result.method, f"{gap:g}", *(f"{each:.1f}" for each in times))
    result = solved(problem, prodplan.Method("plain-barrier", Routing, plain_barrier), optimum)
    print_row("plain barrier, solver alone", 0, "", "", f"{result.stats['solver_seconds']:.1f}")
    print(f"\nPeak memory before the plain barrier solve: {memory:.0f} MB")


def compact():
    methods = ("product-mix", "partition", "flow", "column-generation", "path")
    head("times", "stages", "machines", "passes", "products", *methods)
    plants = [(4, 4, 1, 5), (4, 4, 3, 10), (4, 4, 3, 30)]
    for alternatives, size in itertools.product(("uniform", "same-cost-and-lead"), plants):
        design = dict(zip(("stages", "machines", "passes", "products"), size, strict=True))
        problem = prodplan.generate(
            "routing", periods=40, lead_variability=False, alternatives=alternatives, **design
        )
        times = "proportional" if alternatives == "uniform" else "any"
        print_row(times, *size, *seconds_of(problem, methods))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (shares, sizes, paths, large, compact)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="+", choices=parts)
    chosen = parser.parse_args().parts
    for name in chosen:
        warm_up()
        parts[name]()
