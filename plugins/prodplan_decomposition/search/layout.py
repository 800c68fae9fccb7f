"""A programme taken apart: blocks, linking rows, and the variables left to the master."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs

from prodplan import InputError
from prodplan.toolkit import np
from prodplan_decomposition.model.program import BlockProgram, ProgramRow

if TYPE_CHECKING:
    from numpy.typing import NDArray

Vector: TypeAlias = "NDArray[Any]"

_FEASIBLE, _ROUNDING = 1e-7, 1e-12
# What a solver leaves of a reduced cost that is 0.
_FLAT = 2e-7


@attrs.frozen(eq=False)
class Matrix:
    """A sparse matrix, as the row, column and value of each entry."""

    shape: tuple[int, int]
    rows: Vector
    columns: Vector
    values: Vector

    @classmethod
    def of(cls, rows: Sequence[ProgramRow], width: int) -> Matrix:
        chained = itertools.chain.from_iterable
        return cls(
            (len(rows), width),
            np.repeat(np.arange(len(rows)), np.array([len(row.terms) for row in rows], int)),
            np.fromiter(chained(row.terms for row in rows), int),
            np.fromiter(chained(row.terms.values() for row in rows), float),
        )

    def times(self, point: Vector) -> Vector:
        return np.bincount(self.rows, self.values * point[self.columns], self.shape[0])

    def priced(self, prices: Vector) -> Vector:
        return np.bincount(self.columns, self.values * prices[self.rows], self.shape[1])

    def split(self, groups: Sequence[Vector]) -> list[Matrix]:
        """The matrix of each group of columns, numbered from 0 within the group."""
        group_of, place = np.full(self.shape[1], -1), np.zeros(self.shape[1], int)
        for number, columns in enumerate(groups):
            group_of[columns], place[columns] = number, np.arange(len(columns))
        order = np.argsort(group_of[self.columns], kind="stable")
        edges = np.searchsorted(group_of[self.columns][order], np.arange(len(groups) + 1))
        entries = (order[start:end] for start, end in itertools.pairwise(edges))
        return [
            Matrix(
                (self.shape[0], len(group)), self.rows[at], place[self.columns[at]], self.values[at]
            )
            for group, at in zip(groups, entries, strict=True)
        ]

    def by_row(self) -> dict[int, dict[int, float]]:
        """The terms of each row that has any."""
        terms: dict[int, dict[int, float]] = defaultdict(dict)
        entries = zip(self.rows.tolist(), self.columns.tolist(), self.values.tolist(), strict=True)
        for row, column, value in entries:
            terms[row][column] = value
        return terms


@attrs.frozen(eq=False)
class Region:
    """The points that keep some rows and the variables' bounds."""

    matrix: Matrix
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector

    def holds(self, point: Vector) -> bool:
        tolerance = _FEASIBLE + 1e-10 * np.abs(point).max(initial=0)
        sides = (
            (self.matrix.times(point), self.row_lower, self.row_upper),
            (point, self.lower, self.upper),
        )
        return all(
            ((low - tolerance <= at) & (at <= high + tolerance)).all() for at, low, high in sides
        )

    def directions(self) -> Region:
        """The directions in which the region has no end, cut off at a length of 1."""
        return Region(
            self.matrix,
            np.where(np.isinf(self.row_lower), -np.inf, 0.0),
            np.where(np.isinf(self.row_upper), np.inf, 0.0),
            np.where(np.isinf(self.lower), -1.0, 0.0),
            np.where(np.isinf(self.upper), 1.0, 0.0),
        )


@attrs.frozen(eq=False)
class Block:
    """A block, or a part of one. `rows` and `variables` are their numbers in the programme."""

    rows: list[int]
    variables: Vector
    region: Region
    links: Matrix


class Layout:
    """A block is solved as one model, but each of its independent parts has its own columns."""

    def __init__(self, program: BlockProgram) -> None:
        self.sign = 1.0 if program.sense == "min" else -1.0
        self.constant = self.sign * program.constant
        self.cost = self.sign * np.array([each.objective for each in program.variables], float)
        self.lower = np.array([each.lower for each in program.variables], float)
        self.upper = np.array([each.upper for each in program.variables], float)
        self.row_count = len(program.rows)
        members: dict[Hashable, list[int]] = defaultdict(list)
        for number, row in enumerate(program.rows):
            members[row.block if row.terms else None].append(number)
        self.link_rows = members.pop(None, [])
        self.links, self.link_lower, self.link_upper = _rows(program, self.link_rows)
        self.blocks: list[Block] = []
        self.parts: list[Block] = []
        self.parts_of: list[range] = []
        self._take_apart(program, members)

    def _take_apart(self, program: BlockProgram, members: dict[Hashable, list[int]]) -> None:
        owner: dict[int, Hashable] = {}
        part_rows: list[list[int]] = []
        for name, numbers in members.items():
            groups = _connected({number: program.rows[number].terms for number in numbers})
            self.parts_of.append(range(len(part_rows), len(part_rows) + len(groups)))
            part_rows += groups
            for variable in set().union(*(program.rows[number].terms for number in numbers)):
                if owner.setdefault(variable, name) != name:
                    raise InputError(
                        f"The variable {program.variables[variable].name} is in the blocks "
                        f"{owner[variable]} and {name}. Make one of its rows a linking row."
                    )
        self.loose = np.array([j for j in range(len(self.cost)) if j not in owner], int)
        self.blocks = self._blocks(program, list(members.values()))
        whole = len(part_rows) == len(members)
        self.parts = self.blocks if whole else self._blocks(program, part_rows)

    def _blocks(self, program: BlockProgram, groups: list[list[int]]) -> list[Block]:
        insides, regions = [], []
        for numbers in groups:
            wide, lower, upper = _rows(program, numbers)
            inside, columns = np.unique(wide.columns, return_inverse=True)
            matrix = Matrix((len(numbers), len(inside)), wide.rows, columns, wide.values)
            insides.append(inside)
            regions.append(Region(matrix, lower, upper, self.lower[inside], self.upper[inside]))
        return list(map(Block, groups, insides, regions, self.links.split(insides)))

    def allowed(self, prices: Vector) -> Vector:
        """The prices, with 0 for those whose sign leans on a limit that the row does not have."""
        endless = np.isinf(np.where(prices > 0, self.link_lower, self.link_upper))
        return np.where(endless, 0.0, prices)

    def reduced_costs(self, prices: Vector, *, with_costs: bool = True) -> Vector:
        """Without the rounding errors, which a block with no other costs would take for real."""
        links, costs = self.links, self.cost * with_costs
        terms = np.abs(links.values * prices[links.rows])
        reduced: Vector = costs - links.priced(prices)
        sizes = np.maximum(np.bincount(links.columns, terms, len(costs)), 1.0)
        reduced[np.abs(reduced) <= _ROUNDING * sizes] = 0.0
        return reduced

    def best_loose(self, reduced: Vector) -> Vector:
        """The cheapest values of the master's own variables. They may be infinite."""
        costs, lower, upper = reduced[self.loose], self.lower[self.loose], self.upper[self.loose]
        best: Vector = np.where(costs > 0, lower, upper)
        flat = (costs == 0) | (np.isinf(best) & (np.abs(costs) <= _FLAT))
        best[flat] = np.clip(0.0, lower, upper)[flat]
        return best

    def limits_priced(self, prices: Vector) -> float:
        """The worth of the limits that the linking rows' prices lean on."""
        limits = np.where(prices > 0, self.link_lower, self.link_upper)
        return float(prices[prices != 0] @ limits[prices != 0])

    def typical_prices(self) -> Vector:
        """For each linking row, the size of a price that would outweigh its variables' costs."""
        rows, entries, count = self.links.rows, self.links.values, len(self.link_rows)
        pushes = np.bincount(rows, np.abs(self.cost[self.links.columns] * entries), count)
        prices = pushes / np.maximum(np.bincount(rows, entries**2, count), 1e-300)
        usual = prices[prices > 0].mean() if prices.any() else np.abs(self.cost).max(initial=0)
        return np.where(prices > 0, prices, usual or 1.0)


def _rows(program: BlockProgram, numbers: list[int]) -> tuple[Matrix, Vector, Vector]:
    rows = [program.rows[number] for number in numbers]
    return (
        Matrix.of(rows, len(program.variables)),
        np.array([row.lower for row in rows], float),
        np.array([row.upper for row in rows], float),
    )


def _connected(rows: Mapping[int, Iterable[int]]) -> list[list[int]]:
    """The rows' numbers, in groups that share no variable."""
    parents = {number: number for number in rows}

    def root(number: int) -> int:
        while parents[number] != number:
            parents[number] = parents[parents[number]]
            number = parents[number]
        return number

    first_row: dict[int, int] = {}
    for number, variables in rows.items():
        for other in {first_row.setdefault(variable, number) for variable in variables}:
            parents[root(other)] = root(number)
    groups: dict[int, list[int]] = defaultdict(list)
    for number in rows:
        groups[root(number)].append(number)
    return list(groups.values())
