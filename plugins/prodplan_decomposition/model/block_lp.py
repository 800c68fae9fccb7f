"""A block-angular problem as a programme, and back."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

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


def split_linking_variables(program: BlockProgram) -> list[int]:
    """Gives each further block of a variable a copy, which a new linking row holds equal to it.

    Returns the original of every variable.
    """
    originals = list(range(len(program.variables)))
    homes: dict[int, Hashable] = {}
    copies: dict[tuple[int, Hashable], int] = {}
    for at, row in enumerate(list(program.rows)):
        if row.block is None:
            continue
        for j in row.terms:
            if homes.setdefault(j, row.block) != row.block and (j, row.block) not in copies:
                name, _, lower, upper, _ = program.variables[j]
                name = f"{name}[{row.block}]"
                copy = copies[j, row.block] = program.add_variable(name, lower=lower, upper=upper)
                program.add_row(name, {copy: 1.0, j: -1.0}, lower=0.0, upper=0.0)
                originals.append(j)
        terms = {copies.get((j, row.block), j): factor for j, factor in row.terms.items()}
        program.rows[at] = row._replace(terms=terms)
    return originals


def plan_of(problem: BlockLP, values: Iterable[float]) -> BlockPlan:
    tidied = []
    for each, value, size in zip(problem.variables, values, problem.sizes.variables, strict=True):
        lower, upper = limits_of(each)
        within = min(max(denoise(value, size), lower), upper)
        tidied.append(Value(each.name, float(round(value)) if problem.is_integer(each) else within))
    return BlockPlan(tidied)


def add_prices(context: Context, problem: BlockLP, prices: Sequence[float]) -> None:
    size = min(max(map(abs, prices), default=1.0), 1.0)
    rows = zip(problem.constraints, prices, strict=True)
    table = [{"row": row.name, "price": denoise(price, size)} for row, price in rows]
    context.add_table("prices", table)
