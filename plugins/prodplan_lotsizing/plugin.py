"""Registers the problem, its generator, its file formats, its remedies and its replanner."""

import prodplan
from prodplan_lotsizing.formats import derstroff, multilsb, personal_care, pigment, trigeiro
from prodplan_lotsizing.generate import Design, generate
from prodplan_lotsizing.methods.remedies import remedies
from prodplan_lotsizing.methods.replanner import REPLANNER
from prodplan_lotsizing.problem import LotSizing


@prodplan.hookimpl
def prodplan_problems() -> list[type[prodplan.Problem]]:
    return [LotSizing]


@prodplan.hookimpl
def prodplan_generators() -> list[prodplan.Generator]:
    return [prodplan.Generator(LotSizing, generate, options=Design)]


@prodplan.hookimpl
def prodplan_readers() -> list[prodplan.Reader]:
    return [
        prodplan.Reader("a Trigeiro file", trigeiro.recognises, trigeiro.read),
        prodplan.Reader("a personal-care file", personal_care.recognises, personal_care.read),
        prodplan.Reader("a pigment file", pigment.recognises, pigment.read),
        prodplan.Reader("a Derstroff file", derstroff.recognises, derstroff.read),
        prodplan.Reader("a MULTILSB file", multilsb.recognises, multilsb.read),
    ]


@prodplan.hookimpl
def prodplan_remedies() -> list[prodplan.Remedies]:
    return [prodplan.Remedies(LotSizing, remedies)]


@prodplan.hookimpl
def prodplan_replanners() -> list[prodplan.Replanner]:
    return [REPLANNER]
