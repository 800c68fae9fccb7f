"""Turns a start that breaks rules into a plan, with few changes."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterator

from prodplan.toolkit import exceeds
from prodplan_lotsizing.model.schedule import plan_of
from prodplan_lotsizing.model.shop import Cell, Shop
from prodplan_lotsizing.search.candidate import Candidate, lot_scale
from prodplan_lotsizing.search.near_start.settling import move_price
from prodplan_lotsizing.search.near_start.windows import NearStart

_FIRST_SIZE, _GROWTH, _SECONDS_A_CELL = 48, 1.6, 0.004
# In lots' costs, for a breach of a large lot. It grows while a breach stays.
_FIRST_PENALTY, _LARGEST_PENALTY = 1e3, 1e6


def repaired(near: NearStart, candidate: Candidate, seconds: float) -> Candidate:
    """Solves ever larger windows around the breaches, until there are none or time is up."""
    shop, until = near.shop, time.monotonic() + seconds
    lot_cost, price = lot_scale(shop, candidate)[0], move_price(near, candidate)
    size, penalty = float(_FIRST_SIZE), _FIRST_PENALTY
    while candidate.breach and (left := until - time.monotonic()) > 0:
        cells = list(_breaches(shop, candidate)) or near.moved(candidate.schedule)
        window = near.around(near.draw.choice(cells or [(0, 0, 0)]), candidate.schedule, size)
        if window is near.everything:
            return near.solve(candidate, window, price, left)
        limit = min(size * _SECONDS_A_CELL, left)
        found = near.solve(candidate, window, price, limit, penalty * lot_cost)
        if found.breach < 0.99 * candidate.breach:
            candidate, size = found, max(size / _GROWTH, _FIRST_SIZE)
        else:
            size, penalty = size * _GROWTH, min(penalty * 10, _LARGEST_PENALTY)
    return candidate


def _breaches(shop: Shop, candidate: Candidate) -> Iterator[Cell]:
    """Cells that have a part in a limit that is passed."""
    lots, shifts = candidate.schedule.quantity, set(candidate.overload)
    for (m, t), count in Counter(cell[1:] for cell in lots).items():
        if (most := shop.centres[m].machine.max_lots) is not None and count > most:
            shifts.add((m, t))
    if shifts:
        yield from (cell for cell in {*lots, *candidate.schedule.setups} if cell[1:] in shifts)
        return
    tables = shop.problem.evaluate(plan_of(shop, candidate.schedule)).tables
    shared = (*tables.get("resources", ()), *tables.get("storage", ()))
    periods = {row["period"] - 1 for row in shared if exceeds(row["used"], row["capacity"], 0)}
    yield from (cell for cell in lots if cell[2] in periods)
    for row in tables["stock"]:
        i, t = shop.item_at[row["item"]], row["period"] - 1
        item = shop.items[i]
        is_over = item.max_stock and exceeds(row["stock"], item.max_stock[t], 0)
        if is_over or (row["late"] and item.backlog_cost is None):
            yield from ((i, m, t) for m in shop.eligible[i])
