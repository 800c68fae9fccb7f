"""Registers the problem and its generator."""

import prodplan
from prodplan_routing.generate import Design, generate
from prodplan_routing.problem import Routing


@prodplan.hookimpl
def prodplan_problems() -> list[type[prodplan.Problem]]:
    return [Routing]


@prodplan.hookimpl
def prodplan_generators() -> list[prodplan.Generator]:
    return [prodplan.Generator(Routing, generate, options=Design)]
