"""Dantzig-Wolfe decomposition, for any plugin and for block-angular LP and MPS files."""

from prodplan_decomposition.data import Constraint, Variable
from prodplan_decomposition.model.program import BlockProgram
from prodplan_decomposition.plan import BlockPlan, Value
from prodplan_decomposition.problem import BlockLP
from prodplan_decomposition.search.dantzig_wolfe import Solution, decompose
from prodplan_decomposition.search.formulation import decompose_formulation
from prodplan_decomposition.search.options import DecompositionOptions, FormulationOptions

__all__ = [
    "BlockLP",
    "BlockPlan",
    "BlockProgram",
    "Constraint",
    "DecompositionOptions",
    "FormulationOptions",
    "Solution",
    "Value",
    "Variable",
    "decompose",
    "decompose_formulation",
]
