"""Dantzig-Wolfe decomposition, for any plugin and for block-angular LP and MPS files."""

from prodplan_decomposition.engine.options import DecompositionOptions
from prodplan_decomposition.engine.program import BlockProgram
from prodplan_decomposition.engine.search import Solution, decompose
from prodplan_decomposition.plan import BlockPlan, Value
from prodplan_decomposition.problem import BlockLP, Constraint, Variable

__all__ = [
    "BlockLP",
    "BlockPlan",
    "BlockProgram",
    "Constraint",
    "DecompositionOptions",
    "Solution",
    "Value",
    "Variable",
    "decompose",
]
