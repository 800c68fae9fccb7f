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
from prodplan_routing.search.incumbent import Incumbent
from prodplan_routing.search.pricing import capacity_duals, worthwhile_paths
from prodplan_routing.search.warm_start import WarmStart, approach_optimum, first_plan

# With fewer arcs, the whole model is solved in less time than a warm start would take.
_ARCS_FOR_WARM_START = 15_000


@attrs.frozen
class Options:
    head_start: WarmStart = "auto"


def build(problem: Routing, model: mip.Model) -> Callable[[], LoadPlan]:
    flows = FlowModel(Network(Plant.of(problem)), model)
    return lambda: flows.network.plan(flows.flow())


def run(problem: Routing, context: prodplan.Context[LoadPlan], options: Options) -> None:
    network = Network(Plant.of(problem))
    incumbent = Incumbent(network, context)
    first_plan(incumbent)
    large = network.plant.arc_count() >= _ARCS_FOR_WARM_START
    if options.head_start == "always" or (options.head_start == "auto" and large):
        _solve(incumbent, approach_optimum(incumbent).promising_arcs())
    else:
        _solve(incumbent, None)
    incumbent.finish()


def _solve(incumbent: Incumbent, arcs: Array | None) -> None:
    """Solves the model on these arcs, or on all, and adds others for as long as they pay."""
    if incumbent.should_stop():
        return
    context, model = incumbent.context, incumbent.context.model("max")
    flows = FlowModel(incumbent.network, model, arcs)
    while (outcome := context.optimize(model)).objective is not None:
        context.add_stats(variables=model.num_cols, constraints=model.num_rows)
        incumbent.update(flows.flow(), outcome.objective)
        duals = capacity_duals(incumbent.network, flows.capacity_rows)
        if arcs is None or not flows.add(
            worthwhile_paths(incumbent, duals, flows.balance_rows).arcs
        ):
            incumbent.prove_optimal(outcome.objective, duals)
            return
        if incumbent.should_stop():
            return
        # New columns leave the last basis feasible, which suits the primal simplex method.
        model.lp_method = mip.LP_Method.PRIMAL
    if outcome.status == "unbounded":
        context.report_unbounded()
    elif outcome.status == "infeasible" and arcs is None:
        incumbent.prove_infeasible()
    elif outcome.status == "infeasible":
        # The arcs that were left out may be the ones that keep `max_backlog`.
        _solve(incumbent, None)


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
