"""Registers the problem, its generator and its remedies."""

import prodplan
from prodplan_stochastic.generate import Design, generate
from prodplan_stochastic.methods.remedies import remedies
from prodplan_stochastic.problem import StochasticLotSizing


@prodplan.hookimpl
def prodplan_problems() -> list[type[prodplan.Problem]]:
    return [StochasticLotSizing]


@prodplan.hookimpl
def prodplan_generators() -> list[prodplan.Generator]:
    return [prodplan.Generator(StochasticLotSizing, generate, options=Design)]


@prodplan.hookimpl
def prodplan_remedies() -> list[prodplan.Remedies]:
    return [prodplan.Remedies(StochasticLotSizing, remedies)]
