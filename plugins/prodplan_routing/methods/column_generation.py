"""The path model, grown from the few routes that pay at the machines' current shadow prices."""

from __future__ import annotations

from typing import Annotated, Literal

import attrs

import prodplan
from prodplan import Field
from prodplan.toolkit import mip, np, too_large
from prodplan_routing.analysis.plant import Plant
from prodplan_routing.model import THESIS
from prodplan_routing.model.master import Master
from prodplan_routing.model.network import Network, Paths
from prodplan_routing.plan import LoadPlan
from prodplan_routing.problem import Routing
from prodplan_routing.search.incumbent import Incumbent
from prodplan_routing.search.pricing import capacity_duals, worthwhile_paths
from prodplan_routing.search.tracing import split_flow
from prodplan_routing.search.warm_start import WarmStart, approach_optimum, first_plan

Ending = Literal["converged", "unbounded", "stopped"]

# With fewer arcs, all rounds together take less time than a warm start would.
_ARCS_FOR_WARM_START = 400
_MOST_ARCS = 20_000_000


@attrs.frozen
class Options:
    head_start: WarmStart = "auto"
    max_rounds: Annotated[
        int | None, Field("Stop after solving the master this often; absent, no limit", min=1)
    ] = None


def run(problem: Routing, context: prodplan.Context[LoadPlan], options: Options) -> None:
    incumbent = Incumbent(Network(Plant.of(problem)), context)
    paths = _first_columns(incumbent, options)
    if not incumbent.should_stop():
        _Generation(incumbent, paths, options.max_rounds).solve()
    incumbent.finish()


def _first_columns(incumbent: Incumbent, options: Options) -> Paths:
    network, context = incumbent.network, incumbent.context
    paths, draw = first_plan(incumbent), np.random.default_rng(context.seed)
    large = network.plant.arc_count() >= _ARCS_FOR_WARM_START
    if options.head_start == "always" or (options.head_start == "auto" and large):
        paths = split_flow(network, approach_optimum(incumbent).flow, draw)[0]
    if context.start is not None:
        paths = paths.join(split_flow(network, network.flow_of(context.start), draw)[0])
    return paths


class _Generation:
    def __init__(self, incumbent: Incumbent, paths: Paths, max_rounds: int | None) -> None:
        self._incumbent, self._context = incumbent, incumbent.context
        self._rounds, self._max_rounds = 0, max_rounds
        self._urgent = incumbent.lagrangian.urgent
        self._master = Master(incumbent.network, self._context.model("max"), paths, self._urgent)

    def solve(self) -> None:
        ending = self._generate()
        in_doubt = ending == "unbounded" or (ending == "converged" and self._master.falls_short())
        if in_doubt and self._urgent.any():
            ending = self._in_two_phases()
        if ending == "unbounded":
            self._context.report_unbounded()

    def _in_two_phases(self) -> Ending:
        """Settles whether `max_backlog` can be kept, where a penalty was not enough to keep it."""
        self._master.seek_feasibility()
        if self._generate() == "stopped":
            return "stopped"
        if self._master.falls_short():
            self._incumbent.prove_infeasible()
            return "stopped"
        self._master.seek_profit()
        return self._generate()

    def _generate(self) -> Ending:
        """Solves the master and adds paths to it, until none would help."""
        incumbent, master = self._incumbent, self._master
        while not incumbent.should_stop() and self._rounds != self._max_rounds:
            outcome = self._context.optimize(master.model)
            if outcome.status == "unbounded":
                return "unbounded"
            if outcome.objective is None:
                break
            quantities, feasible = master.quantities(), not master.falls_short()
            used = quantities > 1e-9 * min(master.network.plant.sizes)
            self._count_round(len(quantities), int(used.sum()))
            if feasible and not master.seeks_profit:
                return "converged"
            if feasible:
                incumbent.update(
                    master.network.flow_on(master.paths, quantities), outcome.objective
                )
            duals = capacity_duals(master.network, master.capacity_rows)
            paths = worthwhile_paths(
                incumbent, duals, master.balance_rows, for_profit=master.seeks_profit
            )
            if not master.add(paths):
                if feasible:
                    incumbent.prove_optimal(outcome.objective, duals)
                return "converged"
            # New columns leave the last basis feasible, which suits the primal simplex method.
            master.model.lp_method = mip.LP_Method.PRIMAL
        incumbent.report()
        if self._rounds == self._max_rounds and self._context.plan is None:
            self._context.report_no_plan("No plan was found within max_rounds. Raise it.")
        return "stopped"

    def _count_round(self, generated: int, used: int) -> None:
        """The shares are those of chapter 4A: of every route in every period."""
        plant = self._master.network.plant
        possible = plant.route_count() * len(plant.periods)
        self._rounds += 1
        self._context.add_stats(
            rounds=self._rounds,
            columns_generated=generated,
            columns_used=used,
            share_generated=generated / possible,
            share_used=used / possible,
        )


def declines(problem: Routing) -> str | None:
    way_out = "Use fewer and longer periods, or plan fewer products at a time."
    arcs = len(problem.operations) * problem.period_count
    if arcs > _MOST_ARCS:
        return f"Operations times periods are {arcs:,}, and the limit is {_MOST_ARCS:,}. {way_out}"
    return too_large(3 * len(problem.products) * problem.period_count, way_out)


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Method(
            "column-generation",
            Routing,
            run,
            kind="decomposition",
            summary="Adds only the routes that pay, with a plan and a bound on the way.",
            source=f"{THESIS}, section 2C, for many products",
            options=Options,
            declines=declines,
        )
    ]
