"""The quantities: what a lot needs, what it must be, and what it takes."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

from prodplan.toolkit import mip
from prodplan_lotsizing.model.constraints import by_shift
from prodplan_lotsizing.model.plant.largest_lots import LargestLots
from prodplan_lotsizing.model.plant.variables import Limit, Variables
from prodplan_lotsizing.model.shop import Cell


def make_when_set_up(variables: Variables, largest: LargestLots) -> None:
    """A quantity for each cell, in whole multiples where it has them, and only after a setup."""
    shop, running = variables.shop, _limit_lots_a_period(variables)
    for i in variables.window.flexible:
        for cell in variables.cells[i]:
            label, decided = shop.label(cell), shop.decided(cell)
            most = _largest_lot(variables, largest, cell) if decided is None else decided
            made = variables.made[cell] = _quantity(variables, cell, most, decided)
            variables.costs.append((shop.unit_cost(cell), made))
            if cell in running or not variables.is_surely_on(cell):
                on = running.get(cell, variables.on(cell))
                variables.require([(1, made), (-most, on)], 0, f"needs_setup{label}")
        last = shop.periods[-1]
        if not shop.holding_cost(i, last) and (cells := variables.cells[i]):
            # Where stock costs nothing, nothing else keeps a solver from making too much.
            now = sum(variables.current.quantity.get(cell, 0.0) for cell in cells)
            made_in_all = ((1, variables.made[cell]) for cell in cells)
            variables.require(
                made_in_all, max(largest.in_all(i), now), f"no_surplus[{shop.items[i].name}]"
            )


def _quantity(variables: Variables, cell: Cell, most: float, decided: float | None) -> Any:
    model, label = variables.model, variables.shop.label(cell)
    if decided is not None:
        return model.add_var(f"made{label}", lb=decided, ub=decided)
    if not (step := variables.shop.items[cell[0]].lot_multiple):
        return model.add_var(f"made{label}")
    count = model.add_var(f"multiples{label}", ub=round(most / step), var_type=mip.INTEGER)
    variables.start[count] = round(variables.current.quantity.get(cell, 0.0) / step)
    return step * count


def _largest_lot(variables: Variables, largest: LargestLots, cell: Cell) -> float:
    """The least of what is worth making, and of what time, resources and the store allow."""
    shop, (i, m, t) = variables.shop, cell
    item, operation, arrival = shop.items[i], shop.operations[i][m], shop.arrival(cell)
    most = largest.in_cell(cell)
    if variables.is_rigid:
        room = variables.room((m, t))
        if not shop.centres[m].carries and shop.minor_setups[m] == {}:
            room = max(room - operation.setup_time, 0.0)
        limits = [room / operation.unit_time if operation.unit_time else math.inf]
        if item.uses and not shop.centres[m].machine.supplier:
            used = ((item.uses.get(each.name), each.capacity[t]) for each in shop.problem.resources)
            limits += [capacity / amount for amount, capacity in used if amount]
        if item.max_stock and arrival in shop.periods and not shop.parents[i]:
            first = arrival if item.backlog_cost is None else 0
            limits.append(item.max_stock[arrival] + sum(item.demand[first : arrival + 1]))
        most = min(most, *limits)
    if step := item.lot_multiple:
        most = step * math.floor(most / step + 1e-6)
    return max(most, variables.current.quantity.get(cell, 0.0))


def _limit_lots_a_period(variables: Variables) -> dict[Cell, Any]:
    """A setup counts as a lot, and so does a run on the setup that is carried in.

    Gives the terms that stand for being on, in the cells where that now costs a lot.
    """
    shop, current, running = variables.shop, variables.current, dict[Cell, Any]()
    if "max_lots" not in shop.features:
        return running
    cells = {cell: cell for own in variables.cells.values() for cell in own}
    more = {
        m: variables.leeway(Limit("machines", m, "max_lots", 0, 1.0))
        for m, centre in enumerate(shop.centres)
        if centre.machine.max_lots is not None
    }
    for (m, t), own in by_shift(cells).items():
        if (most := shop.centres[m].machine.max_lots) is None:
            continue
        label, lots, runs = shop.shift_label(m, t), [], []
        for i, cell in own:
            setup, before = variables.setup.get(cell, 0), variables.carried_in(cell)
            if i not in variables.flexible:
                lots.append((1, 1 if cell in current.quantity else setup))
                continue
            lots.append((1, setup))
            if not isinstance(before, int) or before:
                runs.append((1, run := variables.model.add_var("runs_on" + shop.label(cell), ub=1)))
                variables.require([(1, run), (-1, before)], 0, "carried_in" + shop.label(cell))
                running[cell] = setup + run
        if runs:
            flexible = (cell for i, cell in own if i in variables.flexible)
            now = any(cell in current.quantity and cell not in current.setups for cell in flexible)
            lots.append((1, continues := variables.binary(f"continues{label}", now)))
            variables.require([*runs, (-1, continues)], 0, f"one_run{label}")
        lots.append((-1, more[m]))
        variables.require(lots, most, f"max_lots{label}")
    return running


def keep_minimum_lots(variables: Variables) -> None:
    shop = variables.shop
    for cell, setup in variables.setup.items():
        if least := shop.operations[cell[0]][cell[1]].min_lot:
            made = variables.made.get(cell, 0)
            variables.require([(least, setup), (-1, made)], 0, "min_lot" + shop.label(cell))


def share_resources(variables: Variables) -> None:
    shop, taken = variables.shop, defaultdict(list)
    for (i, m, t), made in variables.made.items():
        if not shop.centres[m].machine.supplier:
            for name, amount in (shop.items[i].uses or {}).items():
                taken[name, t].append((amount, made))
    for r, resource in enumerate(shop.problem.resources):
        sizes = zip(shop.items, shop.sizes, strict=True)
        size = max((item.uses or {}).get(resource.name, 0.0) * size for item, size in sizes)
        for t, capacity in enumerate(resource.capacity if size else ()):
            limit, name = (
                Limit("resources", r, "capacity", t, size),
                f"resource[{resource.name},{t + 1}]",
            )
            variables.limit(limit, taken[resource.name, t], capacity, name)
