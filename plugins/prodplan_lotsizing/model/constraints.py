"""The families of constraints that several formulations share.

A term is a variable, an expression, or a plain number where a search has fixed it.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from prodplan.toolkit import label, mip
from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Cell, Shift, Shop

Terms = Mapping[Cell, Any]
Sum = list[tuple[float, Any]]
"""Coefficients and their terms."""


def total(terms: Iterable[tuple[float, Any]]) -> mip.LinExpr:
    """The sum of coefficients times terms, without the copies that `*` and `+` make."""
    factors: dict[mip.Var, float] = {}
    constant, variable, expression = 0.0, mip.Var, mip.LinExpr
    for coefficient, term in terms:
        if not coefficient:
            continue
        if isinstance(term, variable):
            factors[term] = factors.get(term, 0.0) + coefficient
        elif isinstance(term, expression):
            constant += coefficient * term.const
            for var, factor in term.expr.items():
                factors[var] = factors.get(var, 0.0) + coefficient * factor
        else:
            constant += coefficient * term
    return mip.LinExpr(const=constant, expr=factors)


def binaries(shop: Shop, model: mip.Model, name: str, cells: Iterable[Cell]) -> dict[Cell, mip.Var]:
    return {cell: model.add_var(name + shop.label(cell), var_type=mip.BINARY) for cell in cells}


def label_cells(shop: Shop, model: mip.Model, *families: Terms) -> None:
    """Tells a strategy what these terms belong to."""
    for terms in families:
        named = {
            (shop.items[i].name, shop.centres[m].name, t + 1): x for (i, m, t), x in terms.items()
        }
        label(model, named, "item", "machine", "period")


def may_carry(shop: Shop, cell: Cell) -> bool:
    """Whether a setup can usefully be carried out of this cell."""
    _, m, t = cell
    if not shop.centres[m].carries or t == shop.periods[-1]:
        return False
    # In a pool, another machine may set the initial item up and carry it on.
    alone = len(shop.centres[m].machines) == 1
    return not (shop.carry_over == "adjacent" and alone and shop.starts_set_up(cell))


def carry_variables(shop: Shop, model: mip.Model) -> dict[Cell, mip.Var]:
    return binaries(shop, model, "carried", (c for c in shop.cells() if may_carry(shop, c)))


def carried_in(shop: Shop, carried: Terms, cell: Cell) -> Any:
    i, m, t = cell
    return 1 if shop.starts_set_up(cell) else carried.get((i, m, t - 1), 0)


def by_shift(terms: Terms) -> dict[Shift, list[tuple[int, Any]]]:
    """The items and their terms, for each machine and period."""
    shifts = defaultdict(list)
    for (i, m, t), term in terms.items():
        shifts[m, t].append((i, term))
    return shifts


def require(model: mip.Model, terms: Iterable[tuple[float, Any]], limit: float, name: str) -> None:
    """The terms sum to at most the limit. Where all of them are fixed, there is no row."""
    left = total(terms)
    if any(left.expr.values()):
        left.add_const(-limit)
        left.sense = mip.LESS_OR_EQUAL
        model.add_constr(left, name)


def setup_times(shop: Shop, setup: Terms) -> dict[Shift, Sum]:
    """Where each item has its own."""
    times = defaultdict(list)
    for (i, m, t), term in setup.items():
        times[m, t].append((shop.operations[i][m].setup_time, term))
    return times


def limit_capacity(
    shop: Shop,
    model: mip.Model,
    made: Terms,
    setups: Mapping[Shift, Sum],
    extra: Mapping[Shift, Any],
) -> dict[Shift, mip.Constr]:
    """Unit and setup times fit the capacity, plus the `extra` time of a shift."""
    making, rows = by_shift(made), {}
    for m, centre in enumerate(shop.centres):
        for t in shop.periods if centre.capacity[0] < math.inf else ():
            work = [(shop.operations[i][m].unit_time, term) for i, term in making[m, t]]
            work += [*setups.get((m, t), ()), (-1, extra.get((m, t), 0))]
            name = "capacity" + shop.shift_label(m, t)
            rows[m, t] = model.add_constr(total(work) <= centre.capacity[t], name)
    return rows


def carry_one_item(shop: Shop, model: mip.Model, carried: Terms) -> None:
    """A machine carries at most one setup out of a period."""
    for (m, t), terms in by_shift(carried).items():
        machines, name = len(shop.centres[m].machines), "one_carry" + shop.shift_label(m, t)
        require(model, ((1, term) for _, term in terms), machines, name)


def overtime_variables(shop: Shop, model: mip.Model) -> tuple[dict[Shift, Any], mip.LinExpr]:
    """The overtime of each shift, and the cost of it all."""
    overtime: dict[Shift, Any] = defaultdict(int)
    costs = []
    for m, centre in enumerate(shop.centres):
        for machine in centre.machines:
            for t, allowed in enumerate(machine.max_overtime):
                if allowed and machine.capacity:
                    extra = model.add_var(f"overtime[{machine.name},{t + 1}]", ub=allowed)
                    overtime[m, t] += extra
                    costs.append((machine.overtime_cost, extra))
    return overtime, total(costs)


def carry_by_the_rule(shop: Shop, model: mip.Model, setup: Terms, carried: Terms) -> None:
    """What may be carried. A pool gets the looser rule that any of its plans keeps."""
    setups = by_shift(setup)
    undisturbed: dict[Shift, mip.Var] = {}
    for cell, kept in carried.items():
        _, m, t = cell
        fresh, before = setup.get(cell, 0), carried_in(shop, carried, cell)
        label, alone = shop.label(cell), len(shop.centres[m].machines) == 1
        if shop.carry_over == "adjacent":
            require(model, [(1, kept), (-1, fresh)], 0, f"carry_needs_setup{label}")
            if alone:
                # A setup on top of one carried in serves nothing, and this also bars two carries.
                require(
                    model,
                    [(1, setup.get((cell[0], m, t + 1), 0)), (1, kept)],
                    1,
                    f"carry_once{label}",
                )
            continue
        require(model, [(1, kept), (-1, fresh), (-1, before)], 0, f"carry_needs_setup{label}")
        if alone:
            if (m, t) not in undisturbed:
                undisturbed[m, t] = model.add_var("no_setups" + shop.shift_label(m, t), ub=1)
                for i, other in setups[m, t]:
                    name = "disturbs" + shop.label((i, m, t))
                    require(model, [(1, undisturbed[m, t]), (1, other)], 1, name)
            terms = [(1, kept), (-1, fresh), (-1, undisturbed[m, t])]
            require(model, terms, 0, f"carry_through{label}")


def setup_costs(shop: Shop, setup: Terms) -> mip.LinExpr:
    return total((shop.setup(cell).cost, term) for cell, term in setup.items())


def value_of(term: Any) -> float:
    return float(term if isinstance(term, int | float) else term.x)


def read_schedule(made: Terms, setup: Terms, carried: Terms) -> Schedule:
    return Schedule(
        {cell: value_of(term) for cell, term in made.items()},
        frozenset(cell for cell, term in setup.items() if value_of(term) > 0.5),
        frozenset(cell for cell, term in carried.items() if value_of(term) > 0.5),
    )
