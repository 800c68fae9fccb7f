"""A block-angular problem as a programme, and back."""

from __future__ import annotations

from collections.abc import Iterable

from prodplan import Context
from prodplan.toolkit import denoise
from prodplan_decomposition.data import limits_of
from prodplan_decomposition.model.program import BlockProgram
from prodplan_decomposition.plan import BlockPlan, Value
from prodplan_decomposition.problem import BlockLP


def program_of(problem: BlockLP) -> BlockProgram:
    """Variables and rows keep their places in the problem's tables."""
    program = BlockProgram(problem.sense, problem.constant)
    numbers = {}
    for each in problem.variables:
        lower, upper = limits_of(each)
        numbers[each.name] = program.add_variable(
            each.name, each.objective, lower=lower, upper=upper, integer=problem.is_integer(each)
        )
    for row in problem.constraints:
        lower, upper = limits_of(row)
        terms = {numbers[name]: factor for name, factor in row.terms.items()}
        program.add_row(row.name, terms, lower=lower, upper=upper, block=row.block)
    return program


def plan_of(problem: BlockLP, values: Iterable[float]) -> BlockPlan:
    return BlockPlan(
        [
            Value(each.name, float(round(value)) if problem.is_integer(each) else denoise(value))
            for each, value in zip(problem.variables, values, strict=True)
        ]
    )


def add_prices(context: Context, problem: BlockLP, prices: Iterable[float]) -> None:
    rows = zip(problem.constraints, prices, strict=True)
    context.add_table("prices", [{"row": row.name, "price": denoise(price)} for row, price in rows])
