"""The least change to a problem with which a plan exists."""

from __future__ import annotations

from collections.abc import Iterator

from prodplan import Change, Context
from prodplan.toolkit import adjustment
from prodplan_decomposition.data import Constraint, Variable, limits_of
from prodplan_decomposition.model.block_lp import program_of
from prodplan_decomposition.problem import BlockLP
from prodplan_decomposition.reasons import crossed_limits


def remedies(problem: BlockLP, context: Context) -> Iterator[Change]:
    """The least widening of the rows' limits with which a plan exists."""
    uncrossed = [
        _moved(problem, table, record, "upper", to) for table, record, to in crossed_limits(problem)
    ]
    yield from uncrossed
    if uncrossed:
        problem = problem.with_changes(uncrossed)
    model = context.model()
    _, rows = program_of(problem).fill(model)
    for at, move in (context.stretch(model, dict(enumerate(rows))) or {}).items():
        row = problem.constraints[at]
        lower, upper = limits_of(row)
        side, limit = ("upper", upper) if move > 0 else ("lower", lower)
        yield _moved(problem, "constraints", row, side, limit + move)


def _moved(
    problem: BlockLP, table: str, record: Variable | Constraint, side: str, needed: float
) -> Change:
    before, called = getattr(record, side), f"{side} limit"
    return adjustment(problem, side, before, needed, table=table, record=record.name, called=called)
