"""Registers the problem and its generator."""

import prodplan
from prodplan_stochastic.generate import Design, generate
from prodplan_stochastic.problem import StochasticLotSizing


@prodplan.hookimpl
def prodplan_problems() -> list[type[prodplan.Problem]]:
    return [StochasticLotSizing]


@prodplan.hookimpl
def prodplan_generators() -> list[prodplan.Generator]:
    return [prodplan.Generator(StochasticLotSizing, generate, options=Design)]
