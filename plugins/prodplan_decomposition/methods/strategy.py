"""Dantzig-Wolfe decomposition as a strategy, for the formulations of every other problem."""

import prodplan
from prodplan_decomposition.search.formulation import decompose_formulation
from prodplan_decomposition.search.options import FormulationOptions


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Strategy]:
    return [
        prodplan.Strategy(
            "dantzig-wolfe",
            decompose_formulation,
            kind="decomposition",
            summary="Splits the model into blocks that keep their integers.",
            source="Dantzig and Wolfe (1960)",
            options=FormulationOptions,
        )
    ]
