"""The families of constraints that several formulations share.

A term is a variable, an expression, or a plain number where a search has fixed it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from prodplan.toolkit import mip
from prodplan_lotsizing.model.shop import Cell, Schedule, Shop

Terms = Mapping[Cell, Any]
Shift = tuple[int, int]
"""A machine and a period."""


def total(terms: Iterable[tuple[float, Any]]) -> mip.LinExpr:
    """The sum of coefficients times terms, without the copies that `*` and `+` make."""
    result = mip.LinExpr()
    for coefficient, term in terms:
        if coefficient:
            result.add_term(term, coefficient)
    return result


def binaries(shop: Shop, model: mip.Model, name: str, cells: Iterable[Cell]) -> dict[Cell, mip.Var]:
    return {cell: model.add_var(name + shop.label(cell), var_type=mip.BINARY) for cell in cells}


def may_carry(shop: Shop, cell: Cell) -> bool:
    """Whether a setup can usefully be carried out of this cell."""
    _, m, t = cell
    if shop.carry_over == "none" or t == shop.periods[-1]:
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


def limit_capacity(
    shop: Shop, model: mip.Model, made: Terms, setup: Terms, extra: Mapping[Shift, Any]
) -> dict[Shift, mip.Constr]:
    """Unit and setup times fit the capacity, plus the `extra` time of a shift."""
    making, setting_up = by_shift(made), by_shift(setup)
    rows = {}
    for m, centre in enumerate(shop.centres):
        for t in shop.periods:
            work = [(shop.items[i].unit_time, term) for i, term in making[m, t]]
            work += [(shop.items[i].setup_time, term) for i, term in setting_up[m, t]]
            rows[m, t] = model.add_constr(
                total([*work, (-1, extra.get((m, t), 0))]) <= centre.capacity[t],
                f"capacity[{centre.name},{t + 1}]",
            )
    return rows


def carry_one_item(shop: Shop, model: mip.Model, carried: Terms) -> None:
    """A machine carries at most one setup out of a period."""
    for (m, t), terms in by_shift(carried).items():
        centre = shop.centres[m]
        model.add_constr(
            total((1, term) for _, term in terms) <= len(centre.machines),
            f"one_carry[{centre.name},{t + 1}]",
        )


def setup_costs(shop: Shop, setup: Terms) -> mip.LinExpr:
    return total((shop.items[i].setup_cost, term) for (i, _, _), term in setup.items())


def value_of(term: Any) -> float:
    return float(term if isinstance(term, int | float) else term.x)


def read_schedule(made: Terms, setup: Terms, carried: Terms) -> Schedule:
    return Schedule(
        {cell: value_of(term) for cell, term in made.items()},
        frozenset(cell for cell, term in setup.items() if value_of(term) > 0.5),
        frozenset(cell for cell, term in carried.items() if value_of(term) > 0.5),
    )
