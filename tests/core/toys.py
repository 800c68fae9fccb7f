"""A tiny problem of the tests' own, so that the core is tested apart from any plugin."""

import itertools
import random
from collections.abc import Sequence
from typing import Annotated, NamedTuple

import attrs

import prodplan
from prodplan import Field
from prodplan.toolkit import exceeds, mip


@attrs.frozen
class Parcel:
    name: str
    weight: float
    value: float


class Pick(NamedTuple):
    parcel: Annotated[str, Field(refers_to="parcels")]


@attrs.frozen
class Load(prodplan.Plan):
    picks: Annotated[Sequence[Pick], Field(unique=("parcel",))]


@attrs.frozen
class Van(prodplan.Problem):
    """The most valuable load that a van can take."""

    kind = "van"
    plan_type = Load
    sense = "max"

    capacity: float
    parcels: Sequence[Parcel]
    least_weight: float = 0.0

    def evaluate(self, plan):
        picked = [each for each in self.parcels if Pick(each.name) in plan.picks]
        weight, value = sum(each.weight for each in picked), sum(each.value for each in picked)
        fits = not (exceeds(weight, self.capacity) or exceeds(self.least_weight, weight))
        return prodplan.Evaluation(
            value,
            parts={"value": value},
            violations=[] if fits else [f"The load weighs {weight:g}."],
            tables={"totals": [{"weight": weight}]},
        )


VAN = Van(10, [Parcel("a", 6, 30), Parcel("b", 5, 20), Parcel("c", 5, 18), Parcel("d", 3, 4)])
"""Its best load is b and c, worth 38. The LP relaxation gives 46."""
IMPOSSIBLE = attrs.evolve(VAN, capacity=4.5, least_weight=4)
AWKWARD_NAMES = [
    "<script>",
    "=1+1",
    "[/bold]",
    "$a_{b$",
    "\x1b[2J\x1b]0;x\x07",
    "\x9b1m",
    "Größe 大",
]


def load(names):
    return Load(tuple(Pick(name) for name in names))


def random_van(seed, size=7):
    draw = random.Random(seed)
    parcels = [Parcel(f"p{at}", draw.randint(1, 20), draw.randint(1, 50)) for at in range(size)]
    return Van(5 * size, parcels)


def best_by_brute_force(van):
    sizes = range(len(van.parcels) + 1)
    loads = (some for size in sizes for some in itertools.combinations(van.parcels, size))
    return max(
        sum(each.value for each in some)
        for some in loads
        if van.least_weight <= sum(each.weight for each in some) <= van.capacity
    )


def fill(van, model, var_type="B"):
    """The knapsack model: its variables by parcel, and its capacity row."""
    take = {each: model.add_var(each.name, ub=1, var_type=var_type) for each in van.parcels}
    weight = mip.xsum(each.weight * take[each] for each in take)
    capacity = model.add_constr(weight <= van.capacity, "capacity")
    if van.least_weight:
        model.add_constr(weight >= van.least_weight, "least_weight")
    model.objective = mip.xsum(each.value * take[each] for each in take)
    return take, capacity


def build(van, model):
    take, _ = fill(van, model)
    return lambda: load(each.name for each in take if take[each].x > 0.5)


def build_relaxed(van, model):
    fill(van, model, "C")


EXACT = prodplan.Formulation("exact", Van, build)
RELAXED = prodplan.Formulation("relaxed", Van, build_relaxed, nature="relaxation")


def solve_with(run, problem=VAN, **settings):
    """Solves with a function as the method, in this process unless told otherwise."""
    method = prodplan.Method("trial", type(problem), run)
    return prodplan.solve(problem, method, **{"isolate": False, **settings})
