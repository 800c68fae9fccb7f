"""The best plan and bound of a search that works in rounds, and when to report them."""

from __future__ import annotations

import math

import prodplan
from prodplan.toolkit import np
from prodplan_routing.model.families import add_capacity_value
from prodplan_routing.model.network import Array, Network, Paths
from prodplan_routing.plan import LoadPlan
from prodplan_routing.search.lagrangian import LagrangianBound

# Checking a large plan takes longer than a round, so the search gets this many times as long.
_WORK_PER_REPORT = 8.0
# With fewer arcs, a search runs to its end: that takes a moment, and makes the duals exact.
_ARCS_TO_STOP_AT_GAP = 2000


class Incumbent:
    def __init__(self, network: Network, context: prodplan.Context[LoadPlan]) -> None:
        self.network, self.context = network, context
        self.lagrangian = LagrangianBound(network)
        self.duals = np.zeros(len(network.capacity))
        """The duals that gave the best bound."""
        large = network.plant.arc_count() >= _ARCS_TO_STOP_AT_GAP
        self.wanted_gap = context.gap if large else 0.0
        self._bound, self._profit, self._infeasible = math.inf, -math.inf, False
        self._waiting: Array | None = None
        self._seconds_to_report, self._left_at_report = 0.0, math.inf

    @property
    def has_bound(self) -> bool:
        return self._bound < math.inf

    def is_within(self, gap: float, profit: float) -> bool:
        """Whether a profit is within this gap of the bound."""
        return profit > -math.inf and self._bound - profit <= (
            max(gap, 1e-12) * abs(profit) or 1e-12
        )

    def out_of_time(self) -> bool:
        """Whether only the time to report one more plan is left."""
        return self.context.time_left <= self._seconds_to_report

    def should_stop(self) -> bool:
        if self.out_of_time():
            return self.context.should_stop(self._seconds_to_report)
        closed = self.wanted_gap > 0 and self.is_within(self.wanted_gap, self._profit)
        return closed or self._infeasible

    def price(self, duals: Array) -> Paths:
        """The cheapest path to each finish at these duals, which also give a bound."""
        cost, paths = self.network.cheapest(duals)
        bound = self.lagrangian.at(duals, cost)
        if bound < self._bound:
            self._bound, self.duals = bound, duals
            self.context.report_bound(bound)
            if self._profit == -math.inf and self.lagrangian.proves_infeasible(duals):
                self.prove_infeasible()
        return paths

    def update(self, flow: Array, profit: float) -> None:
        """Takes a feasible flow. The best is reported when there is time."""
        if profit >= self._profit - 1e-9 * abs(profit):
            self._profit, self._waiting = profit, flow
        worked = self._left_at_report - self.context.time_left
        if worked >= _WORK_PER_REPORT * self._seconds_to_report:
            self.report()

    def report(self) -> None:
        if self._waiting is None:
            return
        left = self.context.time_left
        plan, self._waiting = self.network.plan(self._waiting), None
        if violations := self.context.report(plan, self._profit).violations:
            self.context.warn(f"A plan was set aside, since rounding spoilt it. {violations[0]}")
            self._profit = -math.inf
        self._left_at_report = self.context.time_left
        self._seconds_to_report = left - self._left_at_report

    def prove_infeasible(self) -> None:
        self._infeasible = True
        self.context.report_infeasible()

    def prove_optimal(self, profit: float, duals: Array) -> None:
        """Takes a model's answer, once no path would improve it."""
        self._bound, self.duals = profit, duals
        self.context.report_bound(profit)

    def finish(self) -> None:
        """Reports the last plan, and the duals if they prove it."""
        self.report()
        network = self.network
        if self.is_within(max(self.context.gap, 1e-6), self._profit):
            worth = {divmod(at, network.count): each for at, each in enumerate(self.duals.tolist())}
            add_capacity_value(network.plant, self.context, worth)
