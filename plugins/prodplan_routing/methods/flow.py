"""A variable for each operation and period, so the model grows with those and not with routes."""

from __future__ import annotations

from collections.abc import Callable

import attrs

import prodplan
from prodplan.toolkit import mip, too_large
from prodplan_routing.analysis.plant import Plant
from prodplan_routing.model.flows import FlowModel, flow_size
from prodplan_routing.model.network import Array, Network
from prodplan_routing.plan import LoadPlan
from prodplan_routing.problem import Routing
from prodplan_routing.search.incumbent import Standing
from prodplan_routing.search.pricing import rent_of, worthwhile_paths
from prodplan_routing.search.warm_start import HeadStart, approach_optimum, first_plan

# With fewer arcs, the whole model is solved in less time than a head start would take.
_ARCS_FOR_HEAD_START = 15_000


@attrs.frozen
class Options:
    head_start: HeadStart = "auto"


def build(problem: Routing, model: mip.Model) -> Callable[[], LoadPlan]:
    flows = FlowModel(Network(Plant.of(problem)), model)
    return lambda: flows.network.plan(flows.flow())


def run(problem: Routing, context: prodplan.Context, options: Options) -> None:
    network = Network(Plant.of(problem))
    standing = Standing(network, context)
    first_plan(standing)
    large = network.plant.arc_count() >= _ARCS_FOR_HEAD_START
    if options.head_start == "always" or (options.head_start == "auto" and large):
        _solve(standing, approach_optimum(standing).promising_arcs())
    else:
        _solve(standing, None)
    standing.finish()


def _solve(standing: Standing, arcs: Array | None) -> None:
    """Solves the model on these arcs, or on all, and adds others for as long as they pay."""
    if standing.should_stop():
        return
    context, model = standing.context, standing.context.model("max")
    flows = FlowModel(standing.network, model, arcs)
    while (outcome := context.optimize(model)).objective is not None:
        context.add_stats(variables=model.num_cols, constraints=model.num_rows)
        standing.offer(flows.flow(), outcome.objective)
        rent = rent_of(standing.network, flows.capacity_rows)
        if arcs is None or not flows.add(worthwhile_paths(standing, rent, flows.balance_rows).arcs):
            standing.prove_optimal(outcome.objective, rent)
            return
        if standing.should_stop():
            return
        # New columns leave the last basis feasible, which suits the primal simplex method.
        model.lp_method = mip.LP_Method.PRIMAL
    if outcome.status == "unbounded":
        context.report_unbounded()
    elif outcome.status == "infeasible" and arcs is None:
        standing.prove_infeasible()
    elif outcome.status == "infeasible":
        # The arcs that were left out may be the ones that keep `max_backlog`.
        _solve(standing, None)


def declines(problem: Routing) -> str | None:
    return too_large(flow_size(Plant.of(problem)), "Use column-generation.")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "flow",
            Routing,
            build,
            run=run,
            summary="A variable for each operation and period. Suits every plant.",
            source="prodplan",
            options=Options,
            declines=declines,
        )
    ]
