"""The decisions of lot sizing."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import attrs

from prodplan import Field, Period, Plan


class Lot(NamedTuple):
    item: Annotated[str, Field("The item made", refers_to="items")]
    machine: Annotated[str, Field("The machine that makes it", refers_to="machines")]
    period: Annotated[Period, Field("The period, from 1")]
    quantity: Annotated[float, Field("Units made", min=0)]
    setup: Annotated[bool, Field("Whether a setup is made in this period")] = False
    carried: Annotated[bool, Field("Whether the machine keeps the setup for the next")] = False


@attrs.frozen
class LotPlan(Plan):
    lots: Annotated[
        Sequence[Lot],
        Field(
            "What is made, in running order",
            unique=("item", "machine", "period", "setup"),
            lockable=True,
        ),
    ]
