"""The plant and its lots as arrays of records, which compiled code can work on.

Shift `v` is machine `v % machines` in period `v // machines`. A `kept_` field holds the last
accepted value, to which a rejected change returns. A `weight` is the penalty for a unit of breach.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from prodplan_lotsizing.search.kernels import record

ABSENT = -1.0
"""The quantity of a cell without a lot. A lot of 0 is a setup alone."""
NOISE = 1e-9

STATE = record(
    floats="cost best_cost rise cost_rise",
    integers="""machines periods rule cost_stride breaches breach_change
        touched_shifts touched_items touched_limits""",
    flags="failed has_storage has_components has_changeovers",
)
ITEM = record(
    floats="unmet_cost safety_cost multiple space size weight",
    integers="""kind level first_part last_part first_use last_use breaches
        first last first_change last_change""",
    flags="may_wait may_lose plans_ahead may_fall_short touched followed",
)
OPERATION = record(floats="unit_time setup_time min_lot", integers="lead", flags="eligible")
COST = record(floats="setup unit")
CHANGEOVER = record(floats="time cost")
SHIFT = record(
    floats="""capacity limit overtime_cost weight lot_weight size
        load cost penalty kept_load kept_cost kept_penalty""",
    integers="machine period most_lots initial count kept_count best_count last kept_last",
    flags="carries supplier inherits kept_inherits touched stale differs_from_best",
)
LOT = record(floats="quantity", integers="item")
CELL = record(floats="made", flags="decided")
STOCK = record(
    floats="""position kept_position change unmet stock cost penalty
        due reserve safety target most holding""",
    flags="closes",
)
LIMIT = record(floats="used change capacity weight size penalty", flags="touched")
LINK = record(floats="amount", integers="to")
QUEUE = record(integers="shift item limit")


class Plant(NamedTuple):
    state: Any
    items: Any
    operations: Any
    """By machine and item."""
    costs: Any
    """By period, machine and item. Where no cost varies, there is one period."""
    changeovers: Any
    """By machine, and the kinds of the two items. A time under 0 leaves the item's own setup."""
    shifts: Any
    lots: Any
    """By shift, in running order: the current lots, the kept ones, and the best ones."""
    cells: Any
    """By item and shift."""
    stocks: Any
    """By item and period. `position` is the stock, were all demand served. It may be negative."""
    limits: Any
    """The storage and then each resource, period by period."""
    links: Any
    """Each item's components, and its resources."""
    queue: Any
    """What a change has touched."""
    runs: Any
    """Scratch space for a stretch of one machine's timeline."""
