"""The data of lot sizing."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import attrs

import prodplan
from prodplan import Field, Periods, Series, every_period
from prodplan_lotsizing.plan import LotPlan


@attrs.frozen
class Item:
    name: Annotated[str, Field("The item's name")]
    demand: Annotated[Series, Field("Units due at the end of each period", min=0, blank=0)]
    unit_time: Annotated[float, Field("Machine time for one unit", min=0)] = 1.0
    setup_time: Annotated[float, Field("Machine time for one setup", min=0)] = 0.0
    setup_cost: Annotated[float, Field("Cost of one setup", min=0)] = 0.0
    holding_cost: Annotated[float, Field("Cost of a unit in stock for a period", min=0)] = 0.0
    initial_inventory: Annotated[float, Field("Opening stock", min=0, blank=0)] = 0.0
    backlog_cost: Annotated[
        float | None, Field("Cost of a unit late for a period; absent, it is never late", min=0)
    ] = None
    machines: Annotated[
        Sequence[str] | None, Field("The machines it may run on; absent, all", refers_to="machines")
    ] = None

    def runs_on(self, machine: str) -> bool:
        """Whether the item may be made on the machine of this name."""
        return self.machines is None or machine in self.machines


@attrs.frozen
class Machine:
    name: Annotated[str, Field("The machine's name")]
    capacity: Annotated[Series, Field("Time available in each period", min=0)]
    initial_setup: Annotated[
        str | None, Field("The item it is set up for at the start", refers_to="items")
    ] = None
    max_overtime: Annotated[Series, Field("Extra time allowed in each period", min=0, blank=0)] = (
        every_period(0)
    )
    overtime_cost: Annotated[float, Field("Cost of a unit of overtime", min=0, blank=0)] = 0.0


@attrs.frozen
class LotSizingData(prodplan.Problem[LotPlan]):
    periods: Annotated[Periods, Field("A count, or a list of labels")]
    items: Annotated[Sequence[Item], Field("What is made", min=1)]
    machines: Annotated[Sequence[Machine], Field("Where it is made", min=1)]
    carry_over: Annotated[
        Literal["adjacent", "none", "unlimited"], Field("How long a machine may keep a setup")
    ] = "adjacent"

    def facts(self) -> Mapping[str, Any]:
        """Density and slackness: equations 1 and 2 of the thesis, over the whole horizon."""
        jobs = [(item, due) for item in self.items for due in item.demand if due > 0]
        work = sum(item.unit_time * due + item.setup_time for item, due in jobs)
        capacity = sum(sum(machine.capacity) for machine in self.machines)
        return {
            "density": len(jobs) / (len(self.items) * self.period_count),
            "slackness": 1 - work / capacity if capacity else None,
        }
