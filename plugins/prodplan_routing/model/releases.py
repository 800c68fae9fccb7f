"""What `product-mix` and `partition` share: a model of releases alone, and its loads."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import prodplan
from prodplan.toolkit import mip
from prodplan_routing.analysis.plant import Choice, Plant, Step
from prodplan_routing.model.families import Key, balance_stock, limit_capacity, total
from prodplan_routing.plan import LoadPlan

# Releases are right only to the solver's tolerance, so their loads may need a hair of extra time.
_EXTRA_TIME, _COST_OF_EXTRA_TIME = 5e-7, 1e4


def unequal_alternatives(plant: Plant) -> str | None:
    """A reason to decline, where the choice of a machine changes a cost or a lead."""
    for step in plant.all_steps:
        for choice in step:
            if (choice.cost, choice.lead) != (step[0].cost, step[0].lead):
                one, other = (plant.machines[each.m].name for each in (step[0], choice))
                what = "cost" if choice.cost != step[0].cost else "lead"
                return (
                    "It needs the alternative machines of a step to share their cost and lead, "
                    f"and {one} and {other} differ in {what} on {plant.step_name(step)}. "
                    "Use flow or column-generation."
                )
    return None


def timed_steps(plant: Plant) -> list[Step]:
    """The steps that need capacity. Any other has a machine that does it in no time."""
    return [step for step in plant.all_steps if all(choice.time for choice in step)]


class Releases:
    """Each step follows its release by a fixed number of periods, whichever machine does it."""

    def __init__(self, plant: Plant, model: mip.Model) -> None:
        self._plant = plant
        self._released: dict[Key, mip.Var] = {}
        finished = {}
        for p, product in enumerate(plant.products):
            lead, cost = plant.shortest_lead(p), sum(step[0].cost for step in plant.steps[p])
            for t in plant.steps[p][0][0].window:
                margin = product.price[t + lead] - cost
                release = model.add_var(f"release[{product.name},{t + 1}]", obj=margin)
                self._released[p, t], finished[p, t + lead] = release, {release: 1.0}
        balance_stock(plant, model, finished)

    def _reaching(self, step: Step) -> Iterator[tuple[int, mip.Var]]:
        """Each period, with the release that reaches the step in it."""
        for released, t in enumerate(step[0].window):
            yield t, self._released[step[0].p, released]

    def work(self, times: Iterable[tuple[Step, float]]) -> Mapping[int, mip.LinExpr]:
        """The time that these steps take in each period, at these times for a unit."""
        terms: dict[int, dict[mip.Var, float]] = defaultdict(lambda: defaultdict(float))
        for step, time in times:
            for t, release in self._reaching(step):
                terms[t][release] += time
        return {t: total(terms[t]) for t in sorted(terms)}

    def allocate(self, context: prodplan.Context) -> LoadPlan | None:
        """Shares the solved releases among the machines, in the least machine time."""
        plant, model = self._plant, context.model()
        loads: list[tuple[Choice, int, mip.Var]] = []
        work: dict[Key, dict[mip.Var, float]] = defaultdict(dict)
        for step in plant.all_steps:
            for t, release in self._reaching(step):
                if release.x > 0:
                    shares = [model.add_var(obj=choice.time) for choice in step]
                    model.add_constr(mip.xsum(shares) == release.x)
                    for choice, share in zip(step, shares, strict=True):
                        loads.append((choice, t, share))
                        work[choice.m, t][share] = choice.time
        for (m, t), terms in work.items():
            most = _EXTRA_TIME * plant.machines[m].capacity[t]
            terms[model.add_var(ub=most, obj=_COST_OF_EXTRA_TIME)] = -1.0
        limit_capacity(plant, model, work)
        if not context.optimize(model).solved:
            if not context.should_stop():
                context.report_no_plan(
                    "The releases could not be shared among the machines. Use flow."
                )
            return None
        return plant.plan((choice, t, share.x) for choice, t, share in loads)
