"""The base of every plan."""

from __future__ import annotations

from typing import Any

import attrs
from typing_extensions import TypeVar


@attrs.frozen
class Plan:
    """The decisions: a frozen attrs class whose fields are tables of NamedTuple rows."""


PlanT = TypeVar("PlanT", bound=Plan, default=Any)
