"""What differs between a plan and the one that it started from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.replanning.locks import Place, differ, quantities


def moves(problem: LotSizingData, start: LotPlan, plan: LotPlan) -> list[dict[str, Any]]:
    before, after = ({k: q for k, q in quantities(x.lots).items() if q} for x in (start, plan))
    changes = dict(_resequenced(before, after)) if problem.changeovers else {}
    dropped = defaultdict(list)
    for place, old in before.items():
        if place not in after:
            changes[place] = "dropped"
            dropped[place[0]].append(place)
        elif differ(old, after[place]):
            changes[place] = "larger" if after[place] > old else "smaller"
    for place in (place for place in after if place not in before):
        changes[place] = "new"
        alike = [old for old in dropped[place[0]] if not differ(before[old], after[place])]
        if origin := min(alike, key=lambda old: abs(old[2] - place[2]), default=None):
            dropped[place[0]].remove(origin)
            changes[origin] = f"moved to {_where(problem, place, origin)}"
            changes[place] = f"moved from {_where(problem, origin, place)}"
    return [
        dict(zip(("item", "machine", "period"), place, strict=True))
        | {"before": before.get(place, 0.0), "after": after.get(place, 0.0)}
        | {"change": changes[place]}
        for place in sorted(changes, key=lambda place: (place[2], place[1], place[0]))
    ]


def _where(problem: LotSizingData, place: Place, other: Place) -> str:
    machine = [place[1]] * (place[1] != other[1])
    return " in ".join(machine + [problem.period_name(place[2])] * (place[2] != other[2]))


def _resequenced(
    before: dict[Place, float], after: dict[Place, float]
) -> Iterator[tuple[Place, str]]:
    """Among the lots that both plans have, those that follow another one now."""
    old, new = (
        _previous([x for x in own if x in before and x in after]) for own in (before, after)
    )
    for place, previous in new.items():
        if previous != old[place]:
            yield place, f"runs after {previous}" if previous else "runs first"


def _previous(places: list[Place]) -> dict[Place, str | None]:
    in_order = sorted(places, key=lambda place: place[1:])
    follows = {b: a[0] for a, b in pairwise(in_order) if a[1:] == b[1:]}
    return {place: follows.get(place) for place in places}
