"""The rows that conflict, and the least change to a problem with which a plan exists."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from prodplan import Change, Context
from prodplan.toolkit import adjustment, listed
from prodplan_decomposition.data import Constraint, Variable, limits_of
from prodplan_decomposition.model.block_lp import program_of
from prodplan_decomposition.problem import BlockLP
from prodplan_decomposition.reasons import crossed_limits, obstacles
from prodplan_decomposition.search.conflict import conflicting_rows, is_infeasible

_BLOCKS_NAMED = 5


def remedies(problem: BlockLP, context: Context) -> Iterator[Change]:
    """The least widening of the rows' limits with which a plan exists."""
    uncrossed = [
        _moved(problem, table, record, "upper", to) for table, record, to in crossed_limits(problem)
    ]
    yield from uncrossed
    explained = any(obstacles(problem))
    if uncrossed:
        problem = problem.with_changes(uncrossed)
    model, program = context.model(), program_of(problem)
    rows = dict(enumerate(program.fill(model)[1]))
    moves = context.stretch(model, rows, time_limit=0.7 * context.time_left) or {}
    if moves and not explained:
        # The rows that hold the least widening up are a proof, unless integers play a part.
        suspects = [at for at, dual in (context.duals(model, rows) or {}).items() if dual]
        conflict = conflicting_rows(context, program, suspects)
        whole = model.num_int > 0 and not is_infeasible(
            context, program, conflict, seconds=context.time_left, relax=True
        )
        context.report_infeasible(_in_words([problem.constraints[at] for at in conflict], whole))
    for at, move in moves.items():
        row = problem.constraints[at]
        lower, upper = limits_of(row)
        side, limit = ("upper", upper) if move > 0 else ("lower", lower)
        yield _moved(problem, "constraints", row, side, limit + move)


def _in_words(conflict: Sequence[Constraint], needs_integers: bool) -> str:
    names: dict[int | None, list[str]] = defaultdict(list)
    for row in conflict:
        names[row.block].append(row.name)
    links, blocks = names.pop(None, []), sorted(k for k in names if k is not None)
    groups = [f"{_rows(names[k])} of block {k}" for k in blocks[:_BLOCKS_NAMED]]
    if len(blocks) > _BLOCKS_NAMED:
        groups.append(f"rows of {len(blocks) - _BLOCKS_NAMED:,} more blocks")
    if links:
        groups.insert(0, _rows(links, "linking " * bool(blocks)))
    first, *others = groups
    if blocks and not others:
        first = f"block {blocks[0]} has none even alone, as {_rows(names[blocks[0]])}"
    together = " together" * (len(conflict) > 1) + f" with {', and '.join(others)}" * bool(others)
    within = "within the variables' bounds" + " and in whole numbers" * needs_integers
    return f"No plan exists: {first} cannot be kept{together}, {within}."


def _rows(names: Sequence[str], kind: str = "") -> str:
    return f"the {kind}row{'s' * (len(names) > 1)} {listed(names)}"


def _moved(
    problem: BlockLP, table: str, record: Variable | Constraint, side: str, needed: float
) -> Change:
    before, called = getattr(record, side), f"{side} limit"
    return adjustment(problem, side, before, needed, table=table, record=record.name, called=called)
