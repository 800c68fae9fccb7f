"""What is left of a programme within some bounds, with one block for each set of identical ones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from prodplan.toolkit import np
from prodplan_decomposition.model.program import BlockProgram, ProgramRow
from prodplan_decomposition.search.integer.bounds import Bounds
from prodplan_decomposition.search.layout import Vector, connected

Point = Mapping[int, float]


class Residual:
    """`program` has the open variables and their rows, which have the numbers `variables` and
    `rows` in the whole. Its blocks are numbered, and block k stands for each of `copies[k]`.
    """

    def __init__(self, whole: BlockProgram, bounds: Bounds, *, merged: bool) -> None:
        self.bounds = bounds
        self._whole = whole
        self._lower, self._upper = bounds.lower.tolist(), bounds.upper.tolist()
        rows = {at: left for at, row in enumerate(whole.rows) if (left := self._open(row)).terms}
        self.copies: list[list[Vector]] = []
        """For each block, the variables of each copy, in an order that matches."""
        if merged:
            rows = self._merged(rows)
        dropped = {j for copies in self.copies for copy in copies[1:] for j in copy.tolist()}
        is_open = bounds.lower < bounds.upper
        self.variables = np.array([j for j in np.flatnonzero(is_open) if j not in dropped], int)
        self.rows = np.array(list(rows), int)
        self._place = place = {j: at for at, j in enumerate(self.variables.tolist())}
        fixed = np.flatnonzero(~is_open).tolist()
        paid = sum(whole.variables[j].objective * self._lower[j] for j in fixed)
        self.program = BlockProgram(whole.sense, whole.constant + paid)
        self.program.variables = [
            whole.variables[j]._replace(lower=self._lower[j], upper=self._upper[j]) for j in place
        ]
        self.program.rows = [
            row._replace(terms={place[j]: a for j, a in row.terms.items() if j in place})
            for row in rows.values()
        ]

    def _open(self, row: ProgramRow) -> ProgramRow:
        lower, upper = self._lower, self._upper
        terms = {j: a for j, a in row.terms.items() if lower[j] < upper[j]}
        if len(terms) == len(row.terms):
            return row
        used = sum(a * lower[j] for j, a in row.terms.items() if j not in terms)
        return row._replace(terms=terms, lower=row.lower - used, upper=row.upper - used)

    def _merged(self, rows: dict[int, ProgramRow]) -> dict[int, ProgramRow]:
        """The linking rows, and those of the first of each set of identical blocks."""
        kept = {at: row for at, row in rows.items() if row.block is None}
        links: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for at, row in kept.items():
            for j, a in row.terms.items():
                links[j].append((at, a))
        numbers: dict[Hashable, int] = {}
        for part in connected({at: row.terms for at, row in rows.items() if at not in kept}):
            variables, signature = self._signature([rows[at] for at in part], links)
            number = numbers.setdefault(signature, len(numbers))
            if number == len(self.copies):
                self.copies.append([])
                kept |= {at: rows[at]._replace(block=number) for at in part}
            self.copies[number].append(np.array(variables))
        return kept

    def _signature(
        self, rows: Sequence[ProgramRow], links: Mapping[int, list[tuple[int, float]]]
    ) -> tuple[list[int], Hashable]:
        """A block's variables in a standard order, and all that there is to know of it."""
        own: dict[int, list[float]] = defaultdict(list)
        for row in rows:
            for j, a in row.terms.items():
                own[j].append(a)
        described = {
            j: (each.objective, each.integer, self._lower[j], self._upper[j], tuple(links[j]))
            for j, each in ((j, self._whole.variables[j]) for j in own)
        }
        variables = sorted(own, key=lambda j: (described[j], sorted(own[j]), j))
        place = {j: at for at, j in enumerate(variables)}
        limits = frozenset(
            (row.lower, row.upper, frozenset((place[j], a) for j, a in row.terms.items()))
            for row in rows
        )
        return variables, (tuple(described[j] for j in variables), limits)

    @property
    def counts(self) -> dict[Hashable, int]:
        return {k: len(copies) for k, copies in enumerate(self.copies)}

    def points(self, given: Iterable[Point]) -> Iterator[Point]:
        """Points of the whole's blocks, each as one of the block that stands for it."""
        homes: dict[int, tuple[int, int]] = {}
        for copies in self.copies:
            places = [self._place[j] for j in copies[0].tolist()]
            for number, copy in enumerate(copies):
                homes |= {j: (number, at) for j, at in zip(copy.tolist(), places, strict=True)}
        for point in given:
            by_copy: dict[int, dict[int, float]] = defaultdict(dict)
            for j in point.keys() & homes.keys():
                by_copy[homes[j][0]][homes[j][1]] = point[j]
            yield from (by_copy[number] for number in sorted(by_copy))

    def whole_values(self, values: Iterable[float]) -> Vector:
        """With the fixed ones, where no blocks are merged."""
        whole: Vector = self.bounds.lower.copy()
        whole[self.variables] = list(values)
        return whole
