"""The data of lot sizing."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import attrs

import prodplan
from prodplan import Field, NumberOrSeries, Period, PeriodOrDate, Periods, Series, every_period
from prodplan_lotsizing.plan import LotPlan


def _by_name(default: Any) -> Any:
    """A plant's field. Models key their variables by record, so it stays out of the hash."""
    return attrs.field(default=default, kw_only=True, hash=False)


def in_period(value: NumberOrSeries, t: int) -> float:
    """The value for period `t`, from 0."""
    return value if isinstance(value, int | float) else value[t]


@attrs.frozen
class Item:
    name: Annotated[str, Field("The item's name")]
    demand: Annotated[
        Series, Field("Units due at the end of each period", min=0, blank=0, expected=True)
    ] = every_period(0)
    unit_time: Annotated[float, Field("Machine time for one unit", min=0)] = 1.0
    setup_time: Annotated[float, Field("Machine time for one setup", min=0)] = 0.0
    setup_cost: Annotated[NumberOrSeries, Field("Cost of one setup", min=0)] = 0.0
    holding_cost: Annotated[
        NumberOrSeries, Field("Cost of a unit in stock for a period", min=0)
    ] = 0.0
    initial_inventory: Annotated[float, Field("Opening stock", min=0, blank=0)] = 0.0
    backlog_cost: Annotated[
        float | None, Field("Cost of a unit late for a period; absent, it is never late", min=0)
    ] = None
    machines: Annotated[
        Sequence[str] | None, Field("The machines it may run on; absent, all", refers_to="machines")
    ] = None
    unit_cost: Annotated[NumberOrSeries, Field("Cost of making a unit", min=0)] = _by_name(0.0)
    min_lot: Annotated[float, Field("The least that is made after a setup", min=0)] = _by_name(0.0)
    lot_multiple: Annotated[
        float | None, Field("Every lot is a multiple of this; 1 gives whole units", above=0)
    ] = _by_name(None)
    safety_stock: Annotated[
        Series | None, Field("The stock to keep at the end of each period", min=0, blank=0)
    ] = _by_name(None)
    safety_cost: Annotated[
        float | None,
        Field("Cost of a unit under the safety stock for a period; absent, it is a rule", min=0),
    ] = _by_name(None)
    max_stock: Annotated[
        Series | None, Field("The most in stock at the end of each period", min=0)
    ] = _by_name(None)
    space: Annotated[float, Field("The room that a unit takes in storage", min=0)] = _by_name(1.0)
    receipts: Annotated[
        Series | None, Field("Units already on their way, by their period", min=0, blank=0)
    ] = _by_name(None)
    lost_sale_cost: Annotated[
        float | None, Field("Cost of a unit not met in its period, which is then lost", min=0)
    ] = _by_name(None)
    lead_time: Annotated[int, Field("Periods until a lot reaches stock", min=0)] = _by_name(0)
    uses: Annotated[
        Mapping[str, float] | None,
        Field("Resource to amount, for each unit made", min=0, refers_to="resources"),
    ] = _by_name(None)
    family: Annotated[str | None, Field("A name that changeovers may use")] = _by_name(None)

    def runs_on(self, machine: str) -> bool:
        """Whether the item's `machines` allow the machine of this name."""
        return self.machines is None or machine in self.machines


@attrs.frozen
class Machine:
    name: Annotated[str, Field("The machine's name")]
    capacity: Annotated[
        Series | None,
        Field("Time available in each period; absent, no limit", min=0, expected=True),
    ] = None
    initial_setup: Annotated[
        str | None, Field("The item it is set up for at the start", refers_to="items")
    ] = None
    max_overtime: Annotated[Series, Field("Extra time allowed in each period", min=0, blank=0)] = (
        every_period(0)
    )
    overtime_cost: Annotated[float, Field("Cost of a unit of overtime", min=0, blank=0)] = 0.0
    max_lots: Annotated[int | None, Field("The most lots in a period", min=0)] = _by_name(None)
    supplier: Annotated[
        bool, Field("Whether its lots are bought, and so take no components or resources")
    ] = _by_name(False)

    def limit(self, t: int) -> float:
        """The time in period `t`, from 0, with all overtime."""
        return float("inf") if self.capacity is None else self.capacity[t] + self.max_overtime[t]


@attrs.frozen
class Rate:
    item: Annotated[str, Field("The item", refers_to="items")]
    machine: Annotated[str, Field("The machine on which these values hold", refers_to="machines")]
    unit_time: Annotated[float | None, Field("Machine time for one unit", min=0)] = None
    setup_time: Annotated[float | None, Field("Machine time for one setup", min=0)] = None
    setup_cost: Annotated[float | None, Field("Cost of one setup", min=0)] = None
    unit_cost: Annotated[float | None, Field("Cost of making a unit", min=0)] = None
    min_lot: Annotated[float | None, Field("The least that is made after a setup", min=0)] = None
    lead_time: Annotated[int | None, Field("Periods until a lot reaches stock", min=0)] = None


@attrs.frozen
class Component:
    item: Annotated[str, Field("The item that is made", refers_to="items")]
    component: Annotated[str, Field("An item that goes into it", refers_to="items")]
    quantity: Annotated[float, Field("Units of the component in one unit", min=0)] = 1.0


@attrs.frozen
class Resource:
    name: Annotated[str, Field("The resource's name")]
    capacity: Annotated[Series, Field("The amount that can be used in each period", min=0)]


@attrs.frozen
class Changeover:
    previous: Annotated[str, Field("The item or family that the machine was last set up for")]
    next: Annotated[str, Field("The item or family that it is set up for now")]
    time: Annotated[float, Field("Machine time for the change", min=0)] = 0.0
    cost: Annotated[float, Field("Cost of the change", min=0)] = 0.0
    machine: Annotated[
        str | None, Field("The machine on which this holds; absent, all", refers_to="machines")
    ] = None


@attrs.frozen
class FirmLot:
    item: Annotated[str, Field("The item made", refers_to="items")]
    machine: Annotated[str, Field("The machine that makes it", refers_to="machines")]
    period: Annotated[Period, Field("The period, from 1")]
    quantity: Annotated[float, Field("Exactly this is made there; 0 forbids it", min=0)]


@attrs.frozen
class Order:
    item: Annotated[str, Field("The item ordered", refers_to="items")]
    due: Annotated[PeriodOrDate, Field("When it is due")]
    quantity: Annotated[float, Field("Units ordered, which add to the item's demand", min=0)]
    name: Annotated[str | None, Field("The order's number, which its lines may share")] = None


@attrs.frozen
class LotSizingData(prodplan.Problem[LotPlan]):
    periods: Annotated[Periods, Field("A count, or a list of labels")]
    items: Annotated[Sequence[Item], Field("What is made", min=1)]
    machines: Annotated[
        Sequence[Machine], Field("Where it is made; absent, one machine with no limit", min=1)
    ] = (Machine("Machine"),)
    carry_over: Annotated[
        Literal["adjacent", "none", "unlimited"],
        Field("How long a machine may keep a setup", expected=True),
    ] = "adjacent"
    open_backlog: Annotated[
        bool, Field("Whether late demand may still be open after the last period")
    ] = _by_name(False)
    storage: Annotated[
        Series | None, Field("The most room that all stock may take; absent, no limit", min=0)
    ] = _by_name(None)
    frozen_periods: Annotated[
        int, Field("In this many first periods, only firm lots are made", min=0)
    ] = _by_name(0)
    rates: Annotated[
        Sequence[Rate], Field("An item's values on one machine", unique=("item", "machine"))
    ] = _by_name(())
    components: Annotated[
        Sequence[Component], Field("The bill of materials", unique=("item", "component"))
    ] = _by_name(())
    resources: Annotated[
        Sequence[Resource], Field("Crews, tools or power that all machines share")
    ] = _by_name(())
    changeovers: Annotated[
        Sequence[Changeover],
        Field(
            "Setups that depend on what ran before",
            unique=("previous", "next", "machine"),
            matrix=("previous", "next"),
        ),
    ] = _by_name(())
    firm_lots: Annotated[
        Sequence[FirmLot], Field("Lots that are decided", unique=("item", "machine", "period"))
    ] = _by_name(())
    orders: Annotated[Sequence[Order], Field("Customers' orders, a row a line")] = _by_name(())
    start: Annotated[datetime.date | None, Field("The first day of the first period")] = _by_name(
        None
    )
    period_length: Annotated[
        Literal["day", "week", "month"] | None, Field("With start, it gives the periods dates")
    ] = _by_name(None)

    def facts(self) -> Mapping[str, Any]:
        """Density and slackness: equations 1 and 2 of the thesis, over the whole horizon."""
        jobs = [self.period_count - item.demand.count(0) for item in self.items]
        work = sum(
            item.unit_time * sum(item.demand) + item.setup_time * count
            for item, count in zip(self.items, jobs, strict=True)
        )
        capacity = sum(sum(machine.capacity or ()) for machine in self.machines)
        # The thesis's measure knows only an item's own times and demand.
        has_meaning = all(each.capacity for each in self.machines) and not (
            self.rates or self.components or self.changeovers
        )
        return {
            "density": sum(jobs) / (len(self.items) * self.period_count),
            "slackness": 1 - work / capacity if capacity and has_meaning else None,
        }
