"""The decisions of stochastic lot sizing."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import attrs

from prodplan import Field, Period, Plan


class Lot(NamedTuple):
    item: Annotated[str, Field("The item made", refers_to="items")]
    period: Annotated[Period, Field("The period, from 1")]
    quantity: Annotated[float, Field("Units made; any amount above 0 takes a setup", min=0)]


@attrs.frozen
class LotPlan(Plan):
    lots: Annotated[Sequence[Lot], Field("What is made", unique=("item", "period"))]
