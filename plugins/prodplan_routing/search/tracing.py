"""Follows units from step to step along given arcs, and lists the paths that they take.

A place is a product in a period. At each step, the paths so far arrive at places, and the step's
arcs depart from places.
"""

from __future__ import annotations

from collections.abc import Callable

from prodplan.toolkit import np
from prodplan_routing.model.network import Array, Network, Paths

Pairing = Callable[[Array, Array, Array, Array], tuple[Array, Array, Array]]
"""From arrivals with amounts and departures with weights, to pairs of them with amounts."""

_LEAST_SHARE = 1e-6


def all_paths(network: Network) -> Paths:
    """Every route, with every release from which it ends within the horizon."""
    arcs = network.usable_arcs()
    return _trace(network, arcs, np.ones(len(arcs)), _every_pair)[0]


def split_flow(network: Network, flow: Array, draw: np.random.Generator) -> tuple[Paths, Array]:
    """Paths and quantities that follow a flow on the arcs, even one that is not conserved.

    Releases are kept, and what reaches a step is shared out as that step's flow is. Which arrival
    goes on to which machine is drawn at random.
    """
    arcs = draw.permutation(np.flatnonzero(flow > 0))
    return _trace(network, arcs, flow[arcs], _few_pairs)


def _trace(network: Network, arcs: Array, weights: Array, pair: Pairing) -> tuple[Paths, Array]:
    choice, t = np.divmod(arcs, network.count)
    step, entry = network.step[choice], network.product[choice] * network.count + t
    exits = entry + network.lead[choice]
    ends_route = step == network.last_step[network.product[choice]]
    place, release = np.unique(entry[step == 0], return_inverse=True)
    amount, under_way = np.bincount(release, weights[step == 0]), np.arange(len(place))
    links, finishes, quantities = [], [], []
    for s in range(network.last_step.max() + 1):
        here = np.flatnonzero(step == s)
        comes, goes, amount = pair(place, amount, entry[here], weights[here])
        taken = here[goes]
        ends = ends_route[taken]
        links.append((under_way[comes], arcs[taken], np.flatnonzero(ends)))
        finishes.append(exits[taken][ends])
        quantities.append(amount[ends])
        under_way, place, amount = np.flatnonzero(~ends), exits[taken][~ends], amount[~ends]
    # Back along the links, the longest routes first.
    rows, at = np.full((sum(map(len, finishes)), len(links)), -1), np.empty(0, int)
    for s, (before, arc, ending) in reversed(list(enumerate(links))):
        at = np.append(at, ending)
        rows[: len(at), s], at = arc[at], before[at]
    return Paths(rows, np.concatenate(finishes[::-1])), np.concatenate(quantities[::-1])


def _every_pair(come_at: Array, _: Array, go_at: Array, __: Array) -> tuple[Array, Array, Array]:
    order = np.argsort(go_at, kind="stable")
    first = np.searchsorted(go_at[order], come_at)
    ways = np.searchsorted(go_at[order], come_at, "right") - first
    comes = np.repeat(np.arange(len(come_at)), ways)
    goes = order[(first + ways - np.cumsum(ways))[comes] + np.arange(len(comes))]
    return comes, goes, np.ones(len(comes))


def _few_pairs(
    come_at: Array, amounts: Array, go_at: Array, weights: Array
) -> tuple[Array, Array, Array]:
    """Lays a place's arrivals beside its departures, and pairs those that overlap."""
    comes, come_ends = _shares_in_line(come_at, amounts)
    goes, go_ends = _shares_in_line(go_at, weights)
    places = np.intersect1d(come_at, go_at)
    cuts = np.unique(np.concatenate([places, come_ends, go_ends]))
    middle, share = (cuts[:-1] + cuts[1:]) / 2, np.diff(cuts)
    real = np.isin(middle.astype(int), places) & (share > _LEAST_SHARE)
    middle, share = middle[real], share[real]
    return (
        comes[np.searchsorted(come_ends, middle)],
        goes[np.searchsorted(go_ends, middle)],
        share * np.bincount(come_at, amounts)[middle.astype(int)],
    )


def _shares_in_line(places: Array, amounts: Array) -> tuple[Array, Array]:
    """Lays the amounts of place n along n to n + 1. Gives their order and where each ends."""
    order = np.argsort(places, kind="stable")
    places, amounts = places[order], amounts[order]
    rank = np.unique(places, return_inverse=True)[1]
    reached = np.cumsum(amounts / np.bincount(rank, amounts)[rank]) - rank
    return order, places + np.round(reached, 8)
