"""A problem's changeovers by index, and the form that they take on each machine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.data import LotSizingData


class Setup(NamedTuple):
    time: float
    cost: float


Matrix = Sequence[Sequence[Setup | None]]
"""From one kind of item to another. None leaves the item's own setup."""


class Changeovers:
    """Items that no row tells apart are of one kind, which keeps the matrices small."""

    def __init__(self, problem: LotSizingData, operations: Operations) -> None:
        self._problem, self._operations = problem, operations
        named = {name for row in problem.changeovers for name in (row.previous, row.next)}
        keys = [
            tuple(name if name in named else None for name in (item.name, item.family))
            for item in problem.items
        ]
        samples = {key: item.name for key, item in zip(keys, problem.items, strict=True)}
        numbers = {key: number for number, key in enumerate(samples)}
        self.kinds = [numbers[key] for key in keys]
        self._families = [family for _, family in samples]
        special = {row.machine for row in problem.changeovers}
        general = self._matrix("", samples.values())
        self.matrices = [
            self._matrix(machine.name, samples.values()) if machine.name in special else general
            for machine in problem.machines
        ]

    def _matrix(self, machine: str, names: Iterable[str]) -> Matrix:
        rows = ([self._operations.changeover(machine, a, b) for b in names] for a in names)
        return [[Setup(row.time, row.cost) if row else None for row in line] for line in rows]

    def between(self, m: int, previous: int | None, i: int) -> Setup | None:
        return None if previous is None else self.matrices[m][self.kinds[previous]][self.kinds[i]]

    def into(self, m: int, items: Sequence[int]) -> dict[int, set[Setup | None]]:
        """For each of a machine's items, the changeovers from the others."""
        ways = self._ways_into(m, items)
        setups = {kind: {setup for _, setup in own} for kind, own in ways.items()}
        return {i: setups[self.kinds[i]] for i in items}

    def _ways_into(self, m: int, items: Sequence[int]) -> dict[int, list[tuple[int, Setup | None]]]:
        counts, matrix = Counter(self.kinds[i] for i in items), self.matrices[m]
        return {b: [(a, matrix[a][b]) for a in counts if a != b or counts[a] > 1] for b in counts}

    def within_families(self, m: int, items: Sequence[int]) -> dict[int, Setup] | None:
        """Each item's setup after one of its family, or None where the machine needs sequencing.

        It needs none if all else is the item's own setup, and if that is never the cheaper one:
        each family then runs in one stretch, and the order of the stretches does not matter.
        """
        families, within = self._families, {}
        for b, ways in self._ways_into(m, items).items():
            inside = {setup for a, setup in ways if families[b] and families[a] == families[b]}
            outside = (setup for a, setup in ways if not families[b] or families[a] != families[b])
            if len(inside) > 1 or any(outside):
                return None
            within[b] = inside.pop() if inside else None
        grouped = {families[kind] for kind, setup in within.items() if setup}
        if any(families[kind] in grouped for kind, setup in within.items() if not setup):
            return None
        minor = {i: setup for i in items if (setup := within[self.kinds[i]])}
        return minor if all(self._is_minor(m, i, setup) for i, setup in minor.items()) else None

    def _is_minor(self, m: int, i: int, setup: Setup) -> bool:
        own = self._operations.of(self._problem.items[i].name, self._problem.machines[m].name)
        costs = own.setup_cost
        cheapest = costs if isinstance(costs, int | float) else min(costs)
        return setup.time <= own.setup_time and setup.cost <= cheapest
