"""Registers the problem, its file format and its remedies."""

import prodplan
from prodplan_decomposition.formats import reader
from prodplan_decomposition.methods.remedies import remedies
from prodplan_decomposition.problem import BlockLP


@prodplan.hookimpl
def prodplan_problems() -> list[type[prodplan.Problem]]:
    return [BlockLP]


@prodplan.hookimpl
def prodplan_readers() -> list[prodplan.Reader]:
    return [prodplan.Reader(".lp, .mps", reader.recognises, reader.read)]


@prodplan.hookimpl
def prodplan_remedies() -> list[prodplan.Remedies]:
    return [prodplan.Remedies(BlockLP, remedies)]
