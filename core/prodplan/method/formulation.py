"""A method that is one model: built, solved once, and read."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Concatenate, get_args

import attrs

from prodplan.domain.errors import DeclinedError
from prodplan.domain.problem import Problem, ProblemT
from prodplan.domain.tolerance import TOLERANCE
from prodplan.method.context import Context
from prodplan.method.formulated import Formulated
from prodplan.method.method import Method, NoOptions, OptionsT, call_with_some
from prodplan.method.nature import Nature, report_no_solution
from prodplan.solver.outcome import Outcome

if TYPE_CHECKING:
    from prodplan.solver.model import Model


class Formulation(Method[ProblemT, OptionsT]):
    """A method as a function `build(problem, model, options)` that fills a `mip.Model`.

    `build` returns the function that reads the plan from the solved model. Either may take a
    `context` as well; a reader that solves must, or it is also called during the search. A
    `relaxation` gives a bound and no plan. An `approximation` gives a plan, but neither a bound
    nor a proof.

    One that refines and re-solves gives `run`, a function as a `Method` has. That then does the
    solving, and `build` serves `export`.
    """

    def __init__(
        self,
        name: str,
        problem: type[ProblemT],
        build: Callable[Concatenate[ProblemT, ...], object],
        *,
        nature: Nature = "exact",
        summary: str = "",
        source: str = "",
        options: type[OptionsT] = NoOptions,  # type: ignore[assignment]
        declines: Callable[Concatenate[ProblemT, ...], str | None] | None = None,
        run: Callable[Concatenate[ProblemT, ...], object] | None = None,
        supports: Iterable[str] = (),
    ) -> None:
        super().__init__(
            name,
            problem,
            SolveOnce(build, nature, run),
            kind="formulation",
            summary=summary,
            source=source,
            options=options,
            declines=declines,
            supports=supports,
        )


@attrs.frozen
class SolveOnce:
    """The `run` of a formulation."""

    build: Callable[..., Any]
    nature: Nature = attrs.field(validator=attrs.validators.in_(get_args(Nature)))
    instead: Callable[..., Any] | None = None

    def fill(self, problem: Problem, context: Context, options: Any) -> tuple[Model, Any]:
        """A fresh model with the formulation in it, and its reader."""
        model = context.model(problem.sense)
        return model, call_with_some(self.build, problem, model, options=options, context=context)

    def _fill_with_reader(
        self, problem: Problem, context: Context, options: Any
    ) -> tuple[Model, Any]:
        model, read = self.fill(problem, context, options)
        if self.nature != "relaxation" and not callable(read):
            raise TypeError("`build` must return the function that reads the plan")
        return model, read

    def formulated(self, name: str, problem: Problem, context: Context, options: Any) -> Formulated:
        """The work behind `Context.formulate`."""
        model, read = self._fill_with_reader(problem, context, options)
        if not model.is_stored:
            raise DeclinedError(
                f"{name} has SOS, cuts or callbacks, which a strategy cannot split. Use it alone."
            )
        return Formulated(name, self.nature, problem, model, read)

    def __call__(self, problem: Problem, context: Context, options: Any) -> Any:
        if self.instead:
            return call_with_some(self.instead, problem, context=context, options=options)
        model, read = self._fill_with_reader(problem, context, options)
        gives_plan, gives_proof = self.nature != "relaxation", self.nature != "approximation"
        if not gives_plan:
            context.report_bound_only()
        context.add_stats(variables=model.num_cols, constraints=model.num_rows)
        # A reader that takes the context may solve, which cannot be done inside a search.
        streams = gives_plan and not inspect.signature(read).parameters

        def report_incumbent(objective: float) -> None:
            if (plan := read()) is not None:
                context.report(plan, objective)

        outcome = context.optimize(
            model,
            fixed_part=problem.unavoidable_objective(),
            on_solution=report_incumbent if streams else None,
            on_bound=context.report_bound if gives_proof else None,
        )
        if gives_proof:
            context.report_bound(outcome.bound)
        if outcome.status in ("infeasible", "unbounded"):
            report_no_solution(context, outcome.status, self.nature, model)
        elif not gives_plan:
            context.report_bound_only(outcome.objective)
        elif outcome.solved:
            return self._read_plan(context, model, read, outcome)
        return None

    def _read_plan(self, context: Context, model: Model, read: Any, outcome: Outcome) -> Any:
        assert outcome.objective is not None
        plan = call_with_some(read, context=context)
        if plan is None:
            return None
        evaluation = context.report(plan, outcome.objective)
        if not evaluation.feasible and model.num_int:
            # A binary at 1e-7 times a big number lets a real quantity through.
            with model.integers_fixed() as solved:
                plan = (call_with_some(read, context=context) if solved else None) or plan
            evaluation = context.report(plan, outcome.objective)
        if evaluation.feasible and self.nature == "exact" and outcome.status == "optimal":
            assert evaluation.objective is not None and outcome.bound is not None
            noise = evaluation.objective - outcome.objective
            if abs(noise) <= TOLERANCE * evaluation.size:
                context.report_bound(outcome.bound + noise)
            elif (noise > 0) == (model.sense == "MIN"):
                context.add_stats(model_error=noise)
        return plan
