"""Registers the problem and its generator."""

import prodplan
from prodplan_multiplant.generate import Design, generate
from prodplan_multiplant.problem import MultiPlant


@prodplan.hookimpl
def prodplan_problems() -> list[type[prodplan.Problem]]:
    return [MultiPlant]


@prodplan.hookimpl
def prodplan_generators() -> list[prodplan.Generator]:
    return [prodplan.Generator(MultiPlant, generate, options=Design)]
