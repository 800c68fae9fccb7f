"""Holds a method to prodplan's contract, for a plugin's own tests."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterable
from typing import Any

from prodplan.domain.checking import check
from prodplan.domain.errors import DeclinedError
from prodplan.domain.features import Feature
from prodplan.domain.problem import Problem
from prodplan.domain.result import Result
from prodplan.method.method import Method
from prodplan.pipeline.solving import solve
from prodplan.registry.generation import generate
from prodplan.registry.selection import methods, open_registry

__all__ = ["check_method", "generated"]


def generated(problem: str, count: int = 5, **options: Any) -> list[Problem]:
    """Instances from a problem's generator, with the seeds 0, 1, 2 and so on."""
    return [generate(problem, seed=seed, **options) for seed in range(count)]


def check_method(
    method: str | Method,
    problems: Iterable[Problem],
    *,
    reference: str | Method | None = None,
    solvers: Iterable[str] = ("highs", "cbc"),
    options: Any = None,
    time_limit: float = 20.0,
    tolerance: float = 1e-5,
) -> list[Result]:
    """Solves each problem on each solver, and raises AssertionError where the contract breaks.

    The method must not crash or overrun. Its plans must keep the rules, and its bounds and proofs
    must agree with every plan found, by it or by the `reference` method, to within `tolerance`.
    It may decline some problems, or give up on some, but not all.

    Each feature that it supports, and that none of the problems has, is added to one of them and
    tried too. Returns the results of the problems as they were given.
    """
    solvers = tuple(solvers)
    settings: dict[str, Any] = {"gap": 0, "time_limit": time_limit}

    def attempt(problem: Problem, witness: str | Method | None, label: str) -> list[Result]:
        try:
            own = [solve(problem, method, solver=s, options=options, **settings) for s in solvers]
        except DeclinedError:
            return []
        found = own if witness is None else [*own, solve(problem, witness, **settings)]
        for result in found:
            breaches = [
                *_own_breaches(problem, result, time_limit, tolerance),
                *(b for other in found for b in _contradictions(problem, result, other, tolerance)),
            ]
            if breaches:
                where = f"{result.method} on {result.solver}, {label}"
                raise AssertionError(f"{where}: {' '.join(breaches)}")
        return own

    results: list[Result] = []
    taken: list[Problem] = []
    for number, problem in enumerate(problems, 1):
        if own := attempt(problem, reference, f"problem {number}"):
            results += own
            taken.append(problem)
    if not results:
        raise AssertionError("The method declined every problem, so nothing was checked.")
    if all(result.status == "no-plan" for result in results):
        raise AssertionError("The method gave no plan, bound or proof for any problem.")
    for feature in _untried_features(method, taken, options):
        examples = (feature.example(problem) for problem in taken)
        label = f"a problem with {feature.words}"
        if not any(attempt(each, _witness(each, method, reference), label) for each in examples):
            raise AssertionError(f"The method claims {feature.name}, but declines {label}.")
    return results


def _untried_features(method: str | Method, taken: list[Problem], options: Any) -> list[Feature]:
    choice = open_registry().choose(taken[0], method, options)
    claimed = (choice.formulation or choice).method.supports
    tried = {feature.name for problem in taken for feature in problem.features_used()}
    return [each for each in taken[0].optional_features if each.name in set(claimed) - tried]


def _witness(
    problem: Problem, method: str | Method, reference: str | Method | None
) -> str | Method | None:
    """Another method that takes the problem. Only its plan can expose a bound that is too good."""
    registry = open_registry()
    own = method if isinstance(method, str) else method.name
    others = [each for each in methods(problem) if each.name != own]
    # A formulation ends once it has its proof, where a heuristic may use all of its time.
    others.sort(key=lambda each: each.kind != "formulation")
    candidates: list[str | Method] = [reference, *others] if reference else [*others]
    for candidate in candidates:
        with contextlib.suppress(DeclinedError):
            registry.choose(problem, candidate)
            return candidate
    return None


def _differ(one: float, other: float, tolerance: float) -> bool:
    return abs(one - other) > tolerance * max(1.0, abs(one))


def _own_breaches(
    problem: Problem, result: Result, time_limit: float, tolerance: float
) -> Iterable[str]:
    if result.stopped_by == "crash":
        yield " ".join([*result.reasons, result.stats.get("traceback", "")])
    elif result.status == "rejected":
        yield f"Its plan breaks the rules. {' '.join(result.violations[:5])}"
    elif result.status == "no-plan" and result.stopped_by == "time-limit":
        yield "It found nothing in the time allowed. Use smaller problems."
    if result.seconds > time_limit + 2:
        yield f"It took {result.seconds:.1f} s of {time_limit:g} s."
    yield from (warning for warning in result.warnings if warning.startswith("The method"))
    if result.plan is not None and result.objective is not None:
        again = check(problem, json.loads(json.dumps(result.to_dict()))["plan"])
        if again.violations or _differ(result.objective, again.objective or 0.0, tolerance):
            yield "Its plan changes when it is saved and read again."
        if abs(result.stats.get("model_error", 0)) > tolerance * max(1, abs(result.objective)):
            yield (
                f"It is declared exact, but its model gives {result.model_objective} where the "
                f"evaluator gives {result.objective}."
            )


def _contradictions(
    problem: Problem, result: Result, other: Result, tolerance: float
) -> Iterable[str]:
    if result.status == "unbounded" and other.bound is not None:
        yield f"It calls the problem unbounded, but {other.method} has the bound {other.bound}."
    if other.objective is None:
        return
    witness = f"{other.method} on {other.solver} has a checked plan at {other.objective}."
    if result.status == "infeasible":
        yield f"It calls the problem infeasible, but {witness}"
    elif result.bound is not None:
        beyond = (result.bound > other.objective) == (problem.sense == "min")
        if beyond and _differ(other.objective, result.bound, tolerance):
            yield f"Its bound is {result.bound}, but {witness}"
