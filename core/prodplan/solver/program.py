"""A model as arrays: what is scaled, and what a solver is given."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]


@attrs.frozen(eq=False, kw_only=True)
class Program:
    """The matrix is a list of entries, in the order in which they were added."""

    maximize: bool
    offset: float
    cost: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    row_lower: Floats
    row_upper: Floats
    rows: Indices
    columns: Indices
    values: Floats

    @property
    def height(self) -> int:
        return len(self.row_lower)

    @property
    def width(self) -> int:
        return len(self.cost)

    @property
    def binary(self) -> NDArray[np.bool_]:
        return self.integer & (self.lower >= 0) & (self.upper <= 1)

    def row_sums(self, terms: Any) -> Floats:
        """The sum in each row of a number for each entry."""
        return np.bincount(self.rows, terms, self.height).astype(float)

    def row_maxima(self, terms: Floats) -> Floats:
        return maxima(self.rows, terms, self.height)

    def with_rows(self, added: Sequence[tuple[Mapping[int, float], float]]) -> Program:
        """Each is given by its terms and their upper limit."""
        numbers = [i for i, (terms, _) in enumerate(added, self.height) for _ in terms]
        columns = [j for terms, _ in added for j in terms]
        return attrs.evolve(
            self,
            row_lower=np.append(self.row_lower, np.full(len(added), -np.inf)),
            row_upper=np.append(self.row_upper, [most for _, most in added]),
            rows=np.append(self.rows, np.array(numbers, np.int32)),
            columns=np.append(self.columns, np.array(columns, np.int32)),
            values=np.append(self.values, [a for terms, _ in added for a in terms.values()]),
        )

    def extends(self, earlier: Program) -> bool:
        """Whether its matrix is the earlier one with more rows or columns."""
        known = len(earlier.values)
        return (
            self.height >= earlier.height
            and self.width >= earlier.width
            and np.array_equal(self.values[:known], earlier.values)
            and np.array_equal(self.rows[:known], earlier.rows)
            and np.array_equal(self.columns[:known], earlier.columns)
            and not np.any(
                (self.rows[known:] < earlier.height) & (self.columns[known:] < earlier.width)
            )
        )


def maxima(groups: Indices, terms: Floats, count: int, least: float = 0.0) -> Floats:
    """The largest of the terms in each group."""
    largest = np.full(count, least)
    np.maximum.at(largest, groups, terms)
    return largest
