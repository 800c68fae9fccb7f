"""Picks one plan for each item from those that the master has seen, so that together they fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from prodplan.toolkit import np
from prodplan_lotsizing.search.pricing import ItemPlans, Priced

# The most numbers that the plans' uses may take in memory.
_MOST_ENTRIES = 20_000_000
_MOST_ROUNDS, _SWEEPS = 40, 4


class Room(NamedTuple):
    """For each of the master's shared rows."""

    free: Any
    price: Any
    """What a unit beyond the free amount costs at the master's optimum."""
    unit: Any
    """The price at which a typical lot's use costs as much as the lot."""


def round_mix(rounds: Sequence[Priced], mix: Sequence[dict[int, float]], room: Room) -> ItemPlans:
    """`mix` is each item's weights on the rounds' plans."""
    count, width = len(mix), len(room.free)
    recent = range(len(rounds))[-max(min(_MOST_ROUNDS, _MOST_ENTRIES // (count * width)), 1) :]
    kept = sorted({*recent, *(at for weights in mix for at in weights)})
    uses = np.zeros((count, len(kept), width), np.float32)
    for at, (items, places, amounts) in enumerate(rounds[each].uses for each in kept):
        np.add.at(uses[:, at], (items, places), amounts)
    costs = np.stack([rounds[each].own_costs for each in kept], 1)
    place = {each: at for at, each in enumerate(kept)}
    chosen = _follow_the_mix(uses, [{place[at]: x for at, x in own.items()} for own in mix], room)
    _descend(chosen, costs, uses, room)
    plans = ItemPlans(*(np.zeros_like(each) for each in rounds[0].plans))
    for at, each in enumerate(kept):
        for mine, theirs in zip(plans, rounds[each].plans, strict=True):
            mine[chosen == at] = theirs[chosen == at]
    return plans


def _follow_the_mix(uses: Any, mix: Sequence[dict[int, float]], room: Room) -> Any:
    """Item by item, the plan that keeps the use of all so far nearest to that of the mix."""
    chosen, error = np.zeros(len(mix), int), np.zeros(len(room.free))
    for i, weights in enumerate(mix):
        best, own = 0, uses[i, list(weights)]
        if len(weights) > 1:
            errors = error + (own - np.array(list(weights.values())) @ own) * room.unit
            error = errors[best := int((errors**2).sum(1).argmin())]
        chosen[i] = list(weights)[best]
    return chosen


def _descend(chosen: Any, costs: Any, uses: Any, room: Room) -> None:
    """Each item in turn takes its cheapest plan, while going beyond the room gets ever dearer."""
    over = uses[np.arange(len(chosen)), chosen].sum(0, dtype=float) - room.free
    for sweep in range(_SWEEPS):
        penalty = room.price + room.unit * 3**sweep / 3
        for i, own in enumerate(uses):
            after = own + (over - own[chosen[i]])
            chosen[i] = (costs[i] + after.clip(0) @ penalty).argmin()
            over = after[chosen[i]]
