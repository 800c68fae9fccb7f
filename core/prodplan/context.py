"""What a running method can do: solve models, use other cores, and report what it finds."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import attrs

from prodplan.checking import tidy_and_check
from prodplan.helper import Helper, map_on_helpers
from prodplan.solver import Outcome, new_model

if TYPE_CHECKING:
    import mip

    from prodplan.evaluation import Evaluation, Table
    from prodplan.job import Job
    from prodplan.ledger import Entry
    from prodplan.method import Method
    from prodplan.problem import Plan, Problem, Sense
    from prodplan.result import Result

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Context:
    """One solve as its method sees it. prodplan makes it; a method is handed it."""

    def __init__(self, job: Job, tell: Callable[[Entry], None]) -> None:
        self._job = job
        self._tell = tell
        self._ledger = job.new_ledger()
        # Helpers report from their listening threads.
        self._lock = threading.RLock()
        self._helpers: list[Helper] = []
        self._start: Plan | None = None
        self._last_checked: tuple[Any, Plan, Evaluation] | None = None

    @property
    def seed(self) -> int:
        """The seed for every random choice."""
        return self._job.seed

    @property
    def gap(self) -> float:
        """The relative gap at which the user is content."""
        return self._job.gap

    @property
    def workers(self) -> int:
        """How many processes may work at once, this one included."""
        return self._job.workers

    @property
    def solver(self) -> str:
        """`highs`, `cbc` or `gurobi`."""
        return self._job.solver

    @property
    def start(self) -> Any:
        """The user's starting plan, checked and already reported, or None."""
        return self._start

    @property
    def time_left(self) -> float:
        """Seconds until the one deadline that the whole solve shares."""
        return max(0.0, self._job.deadline - time.monotonic())

    @property
    def plan(self) -> Any:
        """The best checked plan so far, or None."""
        return self._ledger.plan

    @property
    def objective(self) -> float | None:
        """The true objective of the best plan so far."""
        return self._ledger.objective

    @property
    def bound(self) -> float | None:
        """The best bound so far."""
        return self._ledger.bound

    def should_stop(self, reserve: float = 0.0) -> bool:
        """Whether the gap is closed, the case is settled, or only `reserve` seconds are left."""
        if self._ledger.gap_closed or self._ledger.proven in ("infeasible", "unbounded"):
            return True
        if self.time_left <= reserve:
            self._note("stop", "time-limit")
            return True
        return False

    def model(self, sense: Sense = "min") -> mip.Model:
        """A fresh model on the user's solver."""
        return new_model(self.solver, sense, seed=self.seed, deadline=self._job.deadline)

    def optimize(
        self,
        model: mip.Model,
        *,
        time_limit: float = math.inf,
        gap: float | None = None,
        relax: bool = False,
        start: Mapping[mip.Var, float] | None = None,
        max_nodes: int | None = None,
        highs_options: Mapping[str, Any] | None = None,
        on_solution: Callable[[float], object] | None = None,
        on_bound: Callable[[float], object] | None = None,
    ) -> Outcome:
        """Solves a model, for at most `time_limit` seconds and never past the deadline.

        `gap` defaults to the user's. `relax` drops integrality for this run. `start` needs only
        the integer variables. On HiGHS, `on_solution(objective)` is called while the variables
        hold each better solution of a search, `on_bound(bound)` as its bound moves, and
        `highs_options` are set on the model; other solvers skip all three. An `on_bound` that
        returns True ends the search.
        """
        left = self.time_left
        outcome: Outcome = model.run(
            seconds=time_limit,
            gap=self.gap if gap is None else gap,
            relax=relax,
            start=start,
            max_nodes=max_nodes,
            highs_options=highs_options,
            on_solution=on_solution,
            on_bound=on_bound,
        )
        # A solver may stop a little early. A listener or a node limit stops it at any time.
        out_of_time = time_limit >= left and self.time_left <= max(0.1 * left, 0.5)
        if out_of_time and outcome.status in ("feasible", "no-plan"):
            self._note("stop", "time-limit")
        return outcome

    def duals(self, model: mip.Model, rows: Mapping[Key, mip.Constr]) -> dict[Key, float] | None:
        """How much the objective rises with one more unit on each row's right side.

        Unless the run was relaxed, integers are fixed at their values, so read the plan first.
        None after an early stop.
        """
        if model.outcome.status != "optimal":
            return None
        if model.ran_as_lp:
            return {key: row.pi + 0.0 for key, row in rows.items()}
        with model.integers_fixed() as solved:
            return {key: row.pi + 0.0 for key, row in rows.items()} if solved else None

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

        return stretch(model, rows, weights or {}, time_limit)

    def solve(
        self,
        problem: Problem,
        method: str | Method = "auto",
        *,
        time_limit: float = math.inf,
        gap: float | None = None,
        options: Any = None,
        start: Plan | None = None,
        share: bool = False,
    ) -> Result:
        """Solves a problem with another method, in this process and within the deadline.

        With `share`, the problem is this solve's own, and all that is found counts for it.
        """
        from prodplan.running import run_method

        job = attrs.evolve(
            self._job,
            problem=problem,
            choice=self._job.registry.choose(problem, method, options),
            time_limit=min(time_limit, self.time_left),
            gap=self.gap if gap is None else gap,
            start=start,
            started=time.monotonic(),
        )
        runs_to_deadline = time_limit >= self.time_left
        result = job.result(run_method(self._share if share else lambda _: None, job))
        if runs_to_deadline and result.stopped_by == "time-limit":
            self._note("stop", "time-limit")
        return result

    def _share(self, entry: Entry) -> None:
        # How the other method ended says nothing of how this one will.
        ending = entry[0] in ("stop", "rejection", "model_objective")
        if not ending and entry != ("proof", ("bound-only",)):
            self._apply(entry)

    def map(
        self, function: Callable[[Context, Item], Answer], items: Iterable[Item]
    ) -> list[Answer]:
        """`function(context, item)` for each item, on all workers, with the answers in order."""
        return map_on_helpers(self, function, list(items))

    def helper(self, make_state: Callable[..., Any], *args: Any) -> Helper:
        """Another process, which keeps `make_state(context, *args)` until the solve ends.

        What its context reports counts for this solve. With one worker, or without isolation,
        there is no other process and each call runs as it is submitted.
        """
        self._helpers.append(Helper(self, make_state, args))
        return self._helpers[-1]

    def report(self, plan: Plan, model_objective: float | None = None) -> Evaluation:
        """Checks a plan, and keeps it if it is feasible and the best so far.

        `model_objective` is the method's own figure for it, where it has one.
        """
        tidy, evaluation = self._check(plan)
        if evaluation.feasible:
            estimate = None if model_objective is None else float(model_objective)
            self._note("plan", tidy, evaluation, estimate)
        return evaluation

    def report_bound(self, bound: float | None) -> None:
        """Offers a bound that holds for the true problem. None and infinity are passed over."""
        if bound is not None and math.isfinite(bound):
            self._note("bound", float(bound))

    def report_infeasible(self, *reasons: str) -> None:
        """States that no plan exists. The problem's remedies are added to the reasons."""
        self._note("proof", "infeasible")
        self._note("reasons", reasons)

    def report_unbounded(self) -> None:
        """States that the objective can improve without end."""
        self._note("proof", "unbounded")

    def report_no_plan(self, reason: str) -> None:
        """Says why the method gives up, where that proves nothing."""
        self._note("reasons", [reason])

    def add_table(self, name: str, rows: Table) -> None:
        """Adds a table of the method's own to the result."""
        self._note("table", name, list(rows))

    def add_stats(self, **stats: Any) -> None:
        """Adds figures to the result's `stats`."""
        self._note("stats", stats)

    def warn(self, message: str) -> None:
        """Adds a warning to the result."""
        self._note("warning", message)

    def _check(self, plan: Any) -> tuple[Plan, Evaluation]:
        plan_type = self._job.problem.plan_type
        if not isinstance(plan, plan_type | Mapping):
            given = type(plan).__name__
            raise TypeError(f"the method gave a {given} where a {plan_type.__name__} was due")
        # A method often returns the plan that it has just reported, and evaluating can be slow.
        last = self._last_checked
        if last is None or plan is not last[0] or plan != last[1]:
            tidy, evaluation = tidy_and_check(self._job.problem, plan)
            last = self._last_checked = plan, tidy, evaluation
        return last[1], last[2]

    def _note(self, name: str, *arguments: Any) -> None:
        self._apply((name, arguments))

    def _apply(self, entry: Entry) -> None:
        with self._lock:
            if self._ledger.apply(entry):
                self._tell(entry)

    def _dismiss_helpers(self) -> None:
        while self._helpers:
            self._helpers.pop().dismiss()
