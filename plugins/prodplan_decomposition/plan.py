"""The decisions of a block-angular model."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import attrs

from prodplan import Field, Plan


class Value(NamedTuple):
    variable: Annotated[str, Field("The variable", refers_to="variables")]
    value: Annotated[float, Field("Its value")]


@attrs.frozen
class BlockPlan(Plan):
    values: Annotated[
        Sequence[Value], Field("The variables' values; one left out is 0", unique=("variable",))
    ]
