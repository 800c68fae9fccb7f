"""The decisions of routing."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import attrs

from prodplan import Field, Period, Plan


class Load(NamedTuple):
    product: Annotated[str, Field("The product worked on", refers_to="products")]
    step: Annotated[int, Field("Its step, from 1", min=1)]
    machine: Annotated[str, Field("The machine that does the step", refers_to="machines")]
    period: Annotated[Period, Field("The period, from 1")]
    quantity: Annotated[float, Field("Units worked on", min=0)]


@attrs.frozen
class LoadPlan(Plan):
    loads: Annotated[
        Sequence[Load],
        Field("What each machine does", unique=("product", "step", "machine", "period")),
    ]
