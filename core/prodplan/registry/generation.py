"""Instances after a source paper's design."""

from __future__ import annotations

from typing import Annotated, Any

import attrs

from prodplan.domain.errors import InputError
from prodplan.domain.problem import Problem
from prodplan.domain.records.fields import Field
from prodplan.domain.records.structure import structure
from prodplan.registry.discovery import installed, problem_class
from prodplan.registry.hooks import Generator


@attrs.frozen
class _Draw:
    seed: Annotated[int, Field(min=0)]


def generator_for(kind: str) -> Generator:
    generator = installed().generators.get(problem_class(kind).kind)
    if generator is None:
        raise InputError(f"{kind} has no generator. Give a file of your own.")
    return generator


def generate(problem: str, /, *, seed: int = 0, **options: Any) -> Problem:
    """A random instance of a kind of problem. The same seed and options give the same one."""
    generator = generator_for(problem)
    source = f"Generator of {problem}"
    return generator.generate(
        structure(generator.options, options, source), structure(_Draw, {"seed": seed}, source).seed
    )
