"""A problem from outside the project, with formulations that say more or less about themselves."""

import functools
import importlib.util
import itertools
import math
import random
from collections.abc import Sequence
from typing import Annotated, NamedTuple

import attrs

import prodplan
from prodplan import Field
from prodplan.toolkit import label, mip
from tests.support import ROOT

STRATEGIES = ("relax-and-fix", "neighbourhood-search", "dantzig-wolfe")


@attrs.frozen
class Depot:
    name: str
    room: int
    fee: int


@attrs.frozen
class Shop:
    name: str
    load: int
    distance: int


class Served(NamedTuple):
    shop: Annotated[str, Field(refers_to="shops")]
    depot: Annotated[str, Field(refers_to="depots")]


@attrs.frozen
class Service(prodplan.Plan):
    served: Annotated[Sequence[Served], Field(unique=("shop",))]


@attrs.frozen
class Depots(prodplan.Problem):
    """Serves each shop from one depot, at the least cost."""

    kind = "depots"
    plan_type = Service

    depots: Sequence[Depot]
    shops: Sequence[Shop]

    def evaluate(self, plan):
        homes, cost = dict(plan.served), 0
        broken = [f"{shop.name} is not served." for shop in self.shops if shop.name not in homes]
        for depot in self.depots:
            own = [shop for shop in self.shops if homes.get(shop.name) == depot.name]
            cost += depot.fee * bool(own) + sum(freight(shop, depot) for shop in own)
            if sum(shop.load for shop in own) > depot.room:
                broken.append(f"{depot.name} is overfull.")
        return prodplan.Evaluation(cost, violations=broken)


def freight(shop, depot):
    return abs(shop.distance - depot.fee)


def random_depots(seed, depots=3, shops=6, room=(9, 16)):
    draw = random.Random(seed)
    return Depots(
        [Depot(f"D{n}", draw.randint(*room), draw.randint(5, 30)) for n in range(depots)],
        [Shop(f"S{n}", draw.randint(3, 8), draw.randint(5, 30)) for n in range(shops)],
    )


def plans_of(problem):
    """Every plan that keeps the rules, with its cost."""
    for homes in itertools.product(problem.depots, repeat=len(problem.shops)):
        plan = Service([Served(s.name, d.name) for s, d in zip(problem.shops, homes, strict=True)])
        if (evaluation := problem.evaluate(plan)).feasible:
            yield evaluation.objective, plan


def least_cost(problem):
    return min((cost for cost, _ in plans_of(problem)), default=math.inf)


def build(problem, model, context, *, says="labels", whole=True):
    kind = mip.BINARY if whole else mip.CONTINUOUS
    serves = {
        (s, d): model.add_var(f"serves[{s.name},{d.name}]" * (says == "names"), 0, 1, 0, kind)
        for s in problem.shops
        for d in problem.depots
    }
    used = {d: model.add_var(ub=1, var_type=kind) for d in problem.depots}
    for s in problem.shops:
        model.add_constr(mip.xsum(serves[s, d] for d in used) == 1)
    for d in used:
        model.add_constr(mip.xsum(s.load * serves[s, d] for s in problem.shops) <= d.room * used[d])
    fees = mip.xsum(d.fee * used[d] for d in used)
    model.objective = fees + mip.xsum(freight(*pair) * serves[pair] for pair in serves)
    if says == "labels":
        label(model, serves, "shop", "depot")
    if context.start:
        homes = dict(context.start.served)
        model.start = [(x, float(homes[s.name] == d.name)) for (s, d), x in serves.items()]
    return lambda: Service([Served(s.name, d.name) for (s, d), x in serves.items() if x.x > 0.5])


def register():
    for says in ("labels", "names", "nothing"):
        prodplan.register(prodplan.Formulation(says, Depots, functools.partial(build, says=says)))
    for nature in ("relaxation", "approximation"):
        prodplan.register(prodplan.Formulation(nature, Depots, build, nature=nature))
    linear = functools.partial(build, whole=False)
    prodplan.register(prodplan.Formulation("linear", Depots, linear, nature="approximation"))


def released_scaffold():
    """The formulation that `new-plugin` wrote in the first release."""
    path = ROOT / "tests" / "fixtures" / "v1" / "my-model" / "prodplan_my_model.py"
    spec = importlib.util.spec_from_file_location("released_scaffold", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.method


def solve(problem, method, **settings):
    return prodplan.solve(problem, method, **{"gap": 0, "isolate": False, "workers": 1} | settings)


def with_model(problem, name, look):
    """What `look(context, built)` gives for a formulation's model."""
    seen = []

    def run(problem, context, options):
        seen.append(look(context, context.formulate(problem, options.formulation)))

    solve(problem, prodplan.Strategy("look", run), options={"formulation": name})
    return seen[0]
