"""The solvers by name. python-mip is imported only when the first model is made."""

from __future__ import annotations

import importlib.util
from typing import TYPE_CHECKING

from prodplan.domain.errors import InputError
from prodplan.domain.wording import quoted, suggestion

if TYPE_CHECKING:
    from prodplan.domain.problem import Sense
    from prodplan.solver.model import Model

SOLVERS = ("highs", "cbc", "gurobi")
DISTRIBUTIONS = {"highs": "highsbox", "cbc": "cbcbox", "gurobi": "gurobipy"}


def solver_named(name: str) -> str:
    """The solver's own name, once it is known to be installed."""
    solver = str(name).lower()
    if solver not in SOLVERS:
        raise InputError(f"There is no solver {quoted(name)}. {suggestion(name, SOLVERS)}")
    if solver == "gurobi" and importlib.util.find_spec("gurobipy") is None:
        raise InputError(
            "Gurobi is not installed. Run `pip install gurobipy`, or use highs or cbc."
        )
    return solver


def new_model(solver: str, sense: Sense, *, seed: int, deadline: float) -> Model:
    """An empty, silent model whose runs all end by `deadline`, on the monotonic clock."""
    from prodplan.solver.model import Model

    return Model(solver, sense, seed, deadline)
