"""What a problem gives the report for its Gantt chart."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import attrs

from prodplan.domain.evaluation import Table


@attrs.frozen
class Gantt:
    """A plan as lots of items on machines. Times count from the start of their period."""

    lots: Table
    """In running order: item, machine, period, quantity, start, setup_time and end, and perhaps
    `carried`. Any other column is shown on pointing at the lot."""
    shifts: Table
    """For every machine and period: machine, period, capacity (None for no limit), max_overtime."""
    stock: Table = ()
    """For every item and period: item, period and stock, and perhaps demand, made, late, lost,
    safety_stock and max_stock."""
    replaces: Collection[str] = attrs.field(default=(), kw_only=True)
    """The titles of the problem's charts that are shown only where scripts do not run."""
    omits: Mapping[str, Collection[str]] = attrs.field(factory=dict, kw_only=True)
    """By table, the columns that would only repeat what the page shows."""
