"""Registers the problem, its generator and its remedies."""

import prodplan
from prodplan_multiplant.generate import Design, generate
from prodplan_multiplant.methods.remedies import remedies
from prodplan_multiplant.problem import MultiPlant


@prodplan.hookimpl
def prodplan_problems() -> list[type[prodplan.Problem]]:
    return [MultiPlant]


@prodplan.hookimpl
def prodplan_generators() -> list[prodplan.Generator]:
    return [prodplan.Generator(MultiPlant, generate, options=Design)]


@prodplan.hookimpl
def prodplan_remedies() -> list[prodplan.Remedies]:
    return [prodplan.Remedies(MultiPlant, remedies)]
