"""The options of the generator. Those of a plant are all off by default."""

from typing import Annotated, Literal

import attrs

from prodplan import Field


@attrs.frozen
class Design:
    items: Annotated[int, Field("Number of items", min=1)] = 60
    periods: Annotated[int, Field("Number of periods", min=1)] = 5
    machines: Annotated[int, Field("Equal machines that share the capacity", min=1)] = 1
    density: Annotated[float, Field("Chance of a job in a period", above=0, max=1)] = 0.7
    slackness: Annotated[
        float, Field("Share of capacity left by making each job in its period", min=-1, below=1)
    ] = 0.25
    setup_time: Annotated[float, Field("Time for one setup", min=0)] = 50.0
    job_sizes: Annotated[
        Literal["uniform", "mixed"], Field("100 to 200, or with 15% of jobs at 1,000 to 1,200")
    ] = "uniform"
    setup_cost: Annotated[float, Field("Cost of one setup", min=0)] = 1.0
    holding_cost: Annotated[float, Field("Cost of a unit in stock for a period", min=0)] = 0.0
    spread: Annotated[
        float, Field("Share by which an item's costs and setup time may differ", min=0, max=1)
    ] = 0.0
    carry_over: Annotated[
        Literal["adjacent", "none", "unlimited"] | None,
        Field("Absent: adjacent, or unlimited with families or changeovers"),
    ] = None
    unit_cost: Annotated[float, Field("Cost of making a unit", min=0)] = 0.0
    cost_swing: Annotated[
        float, Field("Share by which costs differ from period to period", min=0, max=1)
    ] = 0.0
    min_lot: Annotated[float, Field("The least that is made after a setup", min=0)] = 0.0
    lot_multiple: Annotated[
        float | None, Field("Every lot is a multiple of this; 1 gives whole units", above=0)
    ] = None
    safety_stock: Annotated[float, Field("Units that each item opens with and keeps", min=0)] = 0.0
    safety_cost: Annotated[
        float | None, Field("Cost of a unit under the safety stock for a period", min=0)
    ] = None
    max_stock: Annotated[float | None, Field("The most in stock of each item", min=0)] = None
    storage: Annotated[
        float | None, Field("Room above the safety stock, in periods of mean demand", min=0)
    ] = None
    receipts: Annotated[float, Field("Chance that a job is on its way already", min=0, max=1)] = 0.0
    backlog_cost: Annotated[float | None, Field("Cost of a unit late for a period", min=0)] = None
    open_backlog: Annotated[bool, Field("Whether late demand may stay open at the end")] = False
    lost_sale_cost: Annotated[float | None, Field("Cost of a unit that is lost", min=0)] = None
    lead_time: Annotated[
        int, Field("Periods until a lot reaches stock; receipts cover the first", min=0)
    ] = 0
    levels: Annotated[int, Field("Levels of the bill of materials", min=1)] = 1
    rate_spread: Annotated[
        float, Field("Share by which unit times differ between machines", min=0, below=1)
    ] = 0.0
    resources: Annotated[int, Field("Shared resources, of which each item uses one", min=0)] = 0
    families: Annotated[int, Field("Families, within which a setup takes a fifth", min=0)] = 0
    changeovers: Annotated[
        bool, Field("Whether a setup depends on the item, or the family, before it")
    ] = False
    max_lots: Annotated[bool, Field("Whether a machine's lots in a period are limited")] = False
    suppliers: Annotated[int, Field("Suppliers, who sell a third of the items", min=0)] = 0
    unlimited_capacity: Annotated[bool, Field("Whether the machines have no limit")] = False
    frozen_periods: Annotated[int, Field("First periods in which all lots are firm", min=0)] = 0
