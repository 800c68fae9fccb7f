"""Registers the problem and its file format."""

import prodplan
from prodplan_decomposition import files
from prodplan_decomposition.problem import BlockLP


@prodplan.hookimpl
def prodplan_problems() -> list[type[prodplan.Problem]]:
    return [BlockLP]


@prodplan.hookimpl
def prodplan_readers() -> list[prodplan.Reader]:
    return [prodplan.Reader(".lp or .mps with a .dec file", files.recognises, files.read)]
