"""The optional parts of a problem, which only a method that names them is handed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs


@attrs.frozen
class Feature:
    """Something that an instance may use, and that a method would misread unless it knows it.

    `name` goes in a method's `supports`. `words` complete "This method has no ...". `used(problem)`
    says whether an instance has it. `example(problem)` gives an instance that has it, made from
    one that has not, on which `prodplan.testing` tries the methods that claim it.
    """

    name: str
    words: str
    used: Callable[[Any], bool] = attrs.field(repr=False)
    example: Callable[[Any], Any] = attrs.field(repr=False)
