"""Which formulation a strategy works on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from prodplan.domain.errors import DeclinedError
from prodplan.domain.problem import Problem
from prodplan.method.formulation import SolveOnce
from prodplan.method.method import Method
from prodplan.registry.choice import Choice, with_options
from prodplan.registry.discovery import Registration


def why_no_formulation(method: Method) -> str | None:
    """Why a strategy cannot work on this method, or None."""
    if not isinstance(method.run, SolveOnce):
        return f"{method.name} is not a formulation."
    if method.run.instead:
        return f"{method.name} changes its model as it solves, so no strategy can work on it."
    return None


def formulations(entries: Iterable[Registration]) -> list[Registration]:
    """Those that a strategy can work on: the exact ones, then those that still give a plan."""
    natures = ("exact", "approximation", "relaxation")
    usable = [entry for entry in entries if not why_no_formulation(entry.method)]
    return sorted(usable, key=lambda entry: natures.index(getattr(entry.method.run, "nature", "")))


def first_formulation(entries: Sequence[Registration], problem: Problem, options: object) -> Choice:
    refusals = []
    for entry in entries:
        if not (reason := with_options(entry, {}, None).declines(problem)):
            return with_options(entry, {}, options)
        refusals.append(f"{entry.method.name}: {reason}")
    if not refusals:
        raise DeclinedError(
            f"{problem.kind} has no formulation for a strategy to work on. Install or register one."
        )
    raise DeclinedError("\n".join(["No formulation takes this problem.", *refusals]))
