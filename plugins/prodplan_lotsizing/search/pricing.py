"""Plans each item alone at given prices, by Zangwill's recursion with carry-overs added.

All items are solved together, in arrays.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from prodplan.toolkit import np
from prodplan_lotsizing.search.relaxation import Relaxation

_FRESH, _AFTER_LOT, _AFTER_IDLE_SETUP, _THROUGH, _READY = range(5)


class ItemPlans(NamedTuple):
    """A plan for each item alone, by item and period of arrival."""

    made: Any
    option: Any
    inherits: Any
    """Whether the lot runs on a setup that is carried in."""


class Priced(NamedTuple):
    plans: ItemPlans
    costs: Any
    """Each item's cost, with the prices."""
    own_costs: Any
    """Without them."""
    uses: tuple[Any, Any, Any]
    """Entries of an item, a place in the prices, and the amount that it uses there."""


class _Choices(NamedTuple):
    lot: Any
    """For each period, the option and period of the lot that serves it, as one index; or -1."""
    way: Any
    late_from: Any


def price_items(relaxation: Relaxation, prices: Any) -> Priced:
    """`prices` are those of time and of carry-overs, each by pool and period."""
    time_price, carry_price = (each.ravel()[relaxation.shift] for each in prices)
    unit = relaxation.unit_cost + relaxation.unit_time * time_price
    setup = relaxation.setup_cost + relaxation.setup_time * time_price
    costs, choices = _recurse(relaxation, unit, setup, carry_price)
    plans, uses = _trace(relaxation, unit, choices, prices[0].size)
    paid = np.bincount(uses[0], prices.ravel()[uses[1]] * uses[2], len(costs))
    return Priced(plans, costs, costs - paid, uses)


def _recurse(relaxation: Relaxation, unit: Any, setup: Any, carry: Any) -> tuple[Any, _Choices]:
    """`done[t]` is the least cost of all that is due before t.

    `served[a]` is that of all due so far, where the last lot arrives in a.
    """
    count, options, periods = unit.shape
    required, rule = relaxation.required, relaxation.shop.carry_over
    may_go_unmet = bool(np.isfinite(relaxation.unmet_cost).any())
    waiting = np.flatnonzero(relaxation.may_wait)
    done, waited, due = (np.zeros((count, periods + 1)) for _ in range(3))
    served = np.empty((periods, count, options))
    rates = np.ascontiguousarray(unit.transpose(2, 0, 1))
    choices = _Choices(np.zeros((count, periods), int), *np.zeros((2, *unit.shape), np.int16))
    after_lot = np.full((count, options), np.inf)
    for t in range(periods):
        base = np.repeat(done[:, t, None], options, 1)
        choices.late_from[:, :, t] = t
        if len(waiting):
            before = (done + waited)[waiting, None, : t + 1]
            before = before + rates[t, waiting, :, None] * due[waiting, None, : t + 1]
            choices.late_from[waiting, :, t], base[waiting] = before.argmin(2), before.min(2)
            due[:, : t + 1] += required[:, t, None]
            waited[:, : t + 1] += due[:, : t + 1] * relaxation.late_cost[:, t, None]
        ways = np.full((5, count, options), np.inf)
        ways[_FRESH] = base + setup[:, :, t]
        ways[_READY] = np.where(relaxation.is_ready[:, :, t], base, np.inf)
        if t and rule != "none":
            carried = np.where(relaxation.may_inherit[:, :, t], carry[:, :, t - 1], np.inf)
            ways[_AFTER_LOT] = after_lot + carried
            ways[_AFTER_IDLE_SETUP] = base + setup[:, :, t - 1] + carried
            if rule == "unlimited":
                # Looser than the rule: where and when the setup was made is not asked.
                earlier = np.where(relaxation.starts_ready[:, :, t], 0.0, np.inf)
                earlier = np.where(relaxation.is_later[:, :, t], carry[:, :, t - 2], earlier)
                ways[_THROUGH] = base + carried + earlier
        ways[:, ~relaxation.may_make[:, :, t]] = np.inf
        choices.way[:, :, t], served[t] = ways.argmin(0), ways.min(0)
        rate, need = rates[: t + 1], required[:, t, None]
        if may_go_unmet:
            rate = np.minimum(rate, relaxation.unmet_cost[:, t, None])
        served[: t + 1] += need * rate
        after_lot = ways[_FRESH] + need * rate[t] if rule == "adjacent" else served[t].copy()
        lots = served[: t + 1].transpose(1, 0, 2).reshape(count, -1)
        best = lots.argmin(1)
        with_lot = lots[np.arange(count), best]
        unmet = np.where(need[:, 0] > 0, relaxation.unmet_cost[:, t], 0.0)
        without = done[:, t] + need[:, 0] * unmet
        done[:, t + 1] = np.minimum(with_lot, without)
        choices.lot[:, t] = np.where(without <= with_lot, -1, best)
    return done[:, -1], choices


def _trace(
    relaxation: Relaxation, unit: Any, choices: _Choices, shifts: int
) -> tuple[ItemPlans, tuple[Any, Any, Any]]:
    """Follows the recursion's choices back from the last period, for all items at once."""
    count, options, periods = unit.shape
    made = np.zeros((count, periods))
    option, inherits = np.zeros((count, periods), np.int16), np.zeros((count, periods), bool)
    way = np.full((count, periods), -1)
    lot_period, lot_option, first = (
        np.full(count, -1),
        np.zeros(count, int),
        np.full(count, periods),
    )
    follows, rows = np.zeros(count, bool), np.arange(count)
    for t in reversed(range(periods)):
        # The items whose last lot does not reach back to this period have another, or none.
        i = rows[first > t]
        index = np.where(follows[i], t * options + lot_option[i], choices.lot[i, t])
        lot_period[i], first[i] = -1, t
        i, (a, k) = i[index >= 0], np.divmod(index[index >= 0], options)
        how = choices.way[i, k, a]
        if relaxation.shop.carry_over == "adjacent":
            how = np.where(follows[i], _FRESH, how)
        lot_period[i], lot_option[i], follows[i] = a, k, how == _AFTER_LOT
        first[i] = np.where(follows[i], a, choices.late_from[i, k, a])
        option[i, a], way[i, a], inherits[i, a] = k, how, how != _FRESH
        i = rows[lot_period >= 0]
        a = lot_period[i]
        is_made = (t < a) | (unit[i, lot_option[i], a] <= relaxation.unmet_cost[i, t])
        made[i, a] += relaxation.required[i, t] * is_made
    return ItemPlans(made, option, inherits), _uses(relaxation, made, option, way, shifts)


def _uses(
    relaxation: Relaxation, made: Any, option: Any, way: Any, shifts: int
) -> tuple[Any, Any, Any]:
    i, a = np.nonzero(way >= 0)
    k, how = option[i, a], way[i, a]
    shift, setup_time = relaxation.shift[i, k, a], relaxation.setup_time[i, k, 0]
    work = relaxation.unit_time[i, k, 0] * made[i, a] + setup_time * (how == _FRESH)
    entries = (
        (shift, work),
        (shift - 1, setup_time * (how == _AFTER_IDLE_SETUP)),
        (shifts + shift - 1, (how != _FRESH) & (how != _READY)),
        (shifts + shift - 2, (how == _THROUGH) & relaxation.is_later[i, k, a]),
    )
    places, amounts = (np.concatenate(each) for each in zip(*entries, strict=True))
    used = amounts > 0
    return np.tile(i, len(entries))[used], places[used], amounts[used]
