"""Registers the problem, its generator, its file format and its remedies."""

import prodplan
from prodplan_lotsizing.formats import trigeiro
from prodplan_lotsizing.generate import Design, generate
from prodplan_lotsizing.methods.remedies import remedies
from prodplan_lotsizing.problem import LotSizing


@prodplan.hookimpl
def prodplan_problems() -> list[type[prodplan.Problem]]:
    return [LotSizing]


@prodplan.hookimpl
def prodplan_generators() -> list[prodplan.Generator]:
    return [prodplan.Generator(LotSizing, generate, options=Design)]


@prodplan.hookimpl
def prodplan_readers() -> list[prodplan.Reader]:
    return [prodplan.Reader("a Trigeiro file", trigeiro.recognises, trigeiro.read)]


@prodplan.hookimpl
def prodplan_remedies() -> list[prodplan.Remedies]:
    return [prodplan.Remedies(LotSizing, remedies)]
