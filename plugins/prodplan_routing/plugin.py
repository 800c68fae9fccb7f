"""Registers the problem, its generator and its remedies."""

import prodplan
from prodplan_routing.generate import Design, generate
from prodplan_routing.methods.remedies import remedies
from prodplan_routing.problem import Routing


@prodplan.hookimpl
def prodplan_problems() -> list[type[prodplan.Problem]]:
    return [Routing]


@prodplan.hookimpl
def prodplan_generators() -> list[prodplan.Generator]:
    return [prodplan.Generator(Routing, generate, options=Design)]


@prodplan.hookimpl
def prodplan_remedies() -> list[prodplan.Remedies]:
    return [prodplan.Remedies(Routing, remedies)]
