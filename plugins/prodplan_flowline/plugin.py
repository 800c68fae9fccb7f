"""Registers the problem and its generator."""

import prodplan
from prodplan_flowline.generate import Design, generate
from prodplan_flowline.problem import FlowLine


@prodplan.hookimpl
def prodplan_problems() -> list[type[prodplan.Problem]]:
    return [FlowLine]


@prodplan.hookimpl
def prodplan_generators() -> list[prodplan.Generator]:
    return [prodplan.Generator(FlowLine, generate, options=Design)]
