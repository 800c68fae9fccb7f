"""The decisions of a season."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import attrs

from prodplan import Field, Period, Plan


class Delivery(NamedTuple):
    lot: Annotated[str, Field("The lot taken in", refers_to="lots")]
    intake: Annotated[str, Field("The way in which it is taken in", refers_to="intakes")]
    period: Annotated[Period, Field("The period, from 1")]
    quantity: Annotated[float, Field("Units of the lot", min=0)]


class Run(NamedTuple):
    process: Annotated[str, Field("The process run", refers_to="processes")]
    period: Annotated[Period, Field("The period, from 1")]
    level: Annotated[float, Field("Units of the process", min=0)]


@attrs.frozen
class SeasonPlan(Plan):
    intakes: Annotated[
        Sequence[Delivery], Field("What is taken in", unique=("lot", "intake", "period"))
    ]
    runs: Annotated[Sequence[Run], Field("What is done with it", unique=("process", "period"))]
