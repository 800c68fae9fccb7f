"""What a running method can do: solve models, use other cores, and report what it finds."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Concatenate, Generic, TypeVar

from prodplan.domain.evaluation import Change, Evaluation, Table
from prodplan.domain.plan import Plan, PlanT
from prodplan.domain.problem import Problem, Sense
from prodplan.domain.result import Result
from prodplan.method.helper import Helper
from prodplan.method.host import Host, Settings
from prodplan.method.method import Method
from prodplan.solver.outcome import Outcome
from prodplan.solver.selection import new_model

if TYPE_CHECKING:
    import mip

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")
Answer = TypeVar("Answer")
State = TypeVar("State")
OtherPlan = TypeVar("OtherPlan", bound=Plan)


class Context(Generic[PlanT]):
    """One solve as its method sees it. prodplan makes it; a method is handed it."""

    def __init__(self, settings: Settings, host: Host) -> None:
        self._settings = settings
        self._host = host

    @property
    def seed(self) -> int:
        """The seed for every random choice."""
        return self._settings.seed

    @property
    def gap(self) -> float:
        """The relative gap at which the user is content."""
        return self._settings.gap

    @property
    def workers(self) -> int:
        """How many processes may work at once, this one included."""
        return self._settings.workers

    @property
    def solver(self) -> str:
        """`highs`, `cbc` or `gurobi`."""
        return self._settings.solver

    @property
    def start(self) -> PlanT | None:
        """The user's starting plan, checked and already reported, or None."""
        start: PlanT | None = self._host.start
        return start

    @property
    def time_left(self) -> float:
        """Seconds until the one deadline that the whole solve shares."""
        return max(0.0, self._settings.deadline - time.monotonic())

    @property
    def plan(self) -> PlanT | None:
        """The best checked plan so far, or None."""
        plan: PlanT | None = self._host.incumbent.plan
        return plan

    @property
    def objective(self) -> float | None:
        """The true objective of the best plan so far."""
        return self._host.incumbent.objective

    @property
    def bound(self) -> float | None:
        """The best bound so far."""
        return self._host.incumbent.bound

    def should_stop(self, reserve: float = 0.0) -> bool:
        """Whether the gap is closed, the case is settled, or only `reserve` seconds are left."""
        if self._host.incumbent.settled:
            return True
        if self.time_left <= reserve:
            self._host.note("stop", "time-limit")
            return True
        return False

    def model(self, sense: Sense = "min") -> mip.Model:
        """A fresh model on the user's solver."""
        return new_model(self.solver, sense, seed=self.seed, deadline=self._settings.deadline)

    def optimize(
        self,
        model: mip.Model,
        *,
        time_limit: float = math.inf,
        gap: float | None = None,
        fixed_part: float = 0.0,
        relax: bool = False,
        start: Mapping[mip.Var, float] | None = None,
        max_nodes: int | None = None,
        highs_options: Mapping[str, Any] | None = None,
        on_solution: Callable[[float], object] | None = None,
        on_bound: Callable[[float], object] | None = None,
    ) -> Outcome:
        """Solves a model, for at most `time_limit` seconds and never past the deadline.

        `gap` defaults to the user's, and is on the objective less its `fixed_part`. `relax` drops
        integrality for this run. `start` needs only the integer variables. On HiGHS,
        `on_solution(objective)` is called while the variables hold each better solution of a
        search, `on_bound(bound)` as its bound moves, and `highs_options` are set on the model;
        other solvers skip all three. An `on_bound` that returns True ends the search.
        """
        self._host.note("solver_use")
        left = self.time_left
        outcome: Outcome = model.run(
            seconds=time_limit,
            gap=self.gap if gap is None else gap,
            fixed_part=fixed_part,
            relax=relax,
            start=start,
            max_nodes=max_nodes,
            highs_options=highs_options,
            on_solution=on_solution,
            on_bound=on_bound,
        )
        if model.doubt:
            self._host.note("doubt", model.doubt)
        # A solver may stop a little early. A listener or a node limit stops it at any time.
        out_of_time = time_limit >= left and self.time_left <= max(0.1 * left, 0.5)
        if out_of_time and outcome.status in ("feasible", "no-plan"):
            self._host.note("stop", "time-limit")
        return outcome

    def duals(self, model: mip.Model, rows: Mapping[Key, mip.Constr]) -> dict[Key, float] | None:
        """How much the objective rises with one more unit on each row's right side.

        Unless the run was relaxed, integers are fixed at their values, so read the plan first.
        None after an early stop.
        """
        duals: dict[Key, float] | None = model.duals(rows)
        return duals

    def stretch(
        self,
        model: mip.Model,
        rows: Mapping[Key, mip.Constr],
        weights: Mapping[Key, float] | None = None,
        *,
        time_limit: float = math.inf,
    ) -> dict[Key, float] | None:
        """The least weighted moves of these rows' right sides that give the model a solution.

        Rows that need not move are left out. None where no moves were found. The model loses its
        objective and gains slack variables.
        """
        from prodplan.solver.elastic import stretch

        self._host.note("solver_use")
        return stretch(model, rows, weights or {}, time_limit)

    def units(self, model: mip.Model) -> tuple[list[float], list[float], float]:
        """Units for the model's variables, rows and objective in which they are of ordinary size.

        `optimize` needs none. They serve a method whose own arithmetic has tolerances.
        """
        units: tuple[list[float], list[float], float] = model.solver.units()
        return units

    def solve(
        self,
        problem: Problem[OtherPlan],
        method: str | Method = "auto",
        *,
        time_limit: float = math.inf,
        gap: float | None = None,
        options: Any = None,
        start: OtherPlan | None = None,
        share: bool = False,
    ) -> Result[OtherPlan]:
        """Solves a problem with another method, in this process and within the deadline.

        With `share`, the problem is this solve's own, and all that is found counts for it.
        """
        left = self.time_left
        result = self._host.solve(
            problem,
            method,
            options,
            time_limit=min(time_limit, left),
            gap=self.gap if gap is None else gap,
            start=start,
            share=share,
        )
        if time_limit >= left and result.stopped_by == "time-limit":
            self._host.note("stop", "time-limit")
        return result

    def remedies(self, problem: Problem) -> Iterable[Change]:
        """The changes that the `Remedies` registered for an infeasible problem find, if any."""
        return self._host.remedies(problem)

    def map(
        self, function: Callable[[Context[PlanT], Item], Answer], items: Iterable[Item]
    ) -> list[Answer]:
        """`function(context, item)` for each item, on all workers, with the answers in order."""
        return self._host.map(function, list(items))

    def helper(
        self, make_state: Callable[Concatenate[Context[PlanT], ...], State], *args: Any
    ) -> Helper[State]:
        """Another process, which keeps `make_state(context, *args)` until the solve ends.

        What its context reports counts for this solve. With one worker, or without isolation,
        there is no other process and each call runs as it is submitted.
        """
        return self._host.helper(make_state, args)

    def report(self, plan: PlanT, model_objective: float | None = None) -> Evaluation:
        """Checks a plan, and keeps it if it is feasible and the best so far.

        `model_objective` is the method's own figure for it, where it has one.
        """
        return self._host.report(plan, model_objective)

    def report_bound(self, bound: float | None) -> None:
        """Offers a bound that holds for the true problem. None and infinity are passed over."""
        if bound is not None and math.isfinite(bound):
            self._host.note("bound", float(bound))

    def report_bound_only(self, model_objective: float | None = None) -> None:
        """States that the method is a relaxation, so that it owes a bound and no plan."""
        self._host.note("proof", "bound-only")
        if model_objective is not None:
            self._host.note("model_objective", model_objective)

    def report_infeasible(self, *reasons: str, model: mip.Model | None = None) -> None:
        """States that no plan exists. The problem's remedies are added to the reasons.

        For a problem that has none, the rows of the infeasible `model` that must give way are.
        """
        self._host.note("proof", "infeasible")
        self._host.note("reasons", reasons)
        if model is not None and not self._host.has_remedies:
            from prodplan.solver.elastic import rows_at_fault

            self._host.note("reasons", rows_at_fault(model))

    def report_unbounded(self) -> None:
        """States that the objective can improve without end."""
        self._host.note("proof", "unbounded")

    def report_no_plan(self, reason: str) -> None:
        """Says why the method gives up, where that proves nothing."""
        self._host.note("reasons", [reason])

    def add_table(self, name: str, rows: Table) -> None:
        """Adds a table of the method's own to the result."""
        self._host.note("table", name, list(rows))

    def add_stats(self, **stats: Any) -> None:
        """Adds figures to the result's `stats`."""
        self._host.note("stats", stats)

    def warn(self, message: str) -> None:
        """Adds a warning to the result."""
        self._host.note("warning", message)
