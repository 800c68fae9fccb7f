"""The table of late and lost orders."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from typing import Any

from prodplan import Evaluation
from prodplan.toolkit import calendar_of
from prodplan_lotsizing.analysis.orders import claims_on, order_name
from prodplan_lotsizing.analysis.serving import deliveries, losses
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.explain.causes import Causes
from prodplan_lotsizing.explain.slack import Slack
from prodplan_lotsizing.plan import LotPlan


def late(problem: LotSizingData, plan: LotPlan, evaluation: Evaluation) -> Iterator[dict[str, Any]]:
    """An order that is served in several periods has a row for each in which it is late."""
    stock = evaluation.tables.get("stock", ())
    if not (names := {row["item"] for row in stock if row["late"] or row.get("lost")}):
        return
    slack = Slack(problem, plan, evaluation.tables)
    causes, claims = Causes(slack), claims_on(problem, names)
    is_numbered = isinstance(problem.periods, int) and not calendar_of(problem)
    labels = range(1, problem.period_count + 1) if is_numbered else problem.period_labels
    found = []
    for item in (item for item in problem.items if item.name in names):
        may_lose, own = item.lost_sale_cost is not None, claims[item.name]
        unmet = slack.unmet(item)
        parts = losses(own, unmet) if may_lose else deliveries(own, unmet)
        found += [(item, part) for part in parts if part.period != part.claim.period]
    for item, (claim, quantity, period) in sorted(found, key=lambda each: each[1].claim.period):
        order = None if claim.row is None else problem.orders[claim.row]
        is_dated = order is not None and isinstance(order.due, datetime.date)
        never = "not served" if item.lost_sale_cost is None else "lost"
        yield {
            "item": item.name,
            "order": order and order_name(order, claim.row or 0),
            "quantity": quantity,
            "due": str(order.due) if order and is_dated else labels[claim.period - 1],
            "served": labels[period - 1] if period else never,
            "why": causes.why(item.name, claim.period - 1),
        }
