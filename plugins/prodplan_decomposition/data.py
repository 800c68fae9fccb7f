"""The data of a block-angular model."""

import abc
import math
from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple

import attrs

import prodplan
from prodplan import Field
from prodplan_decomposition.plan import BlockPlan


@attrs.frozen
class Variable:
    name: Annotated[str, Field("The variable's name")]
    objective: Annotated[float, Field("Its coefficient in the objective")] = 0.0
    lower: Annotated[float | None, Field("Its lower bound; null, none")] = 0.0
    upper: Annotated[float | None, Field("Its upper bound; absent, none")] = None
    integer: Annotated[bool, Field("Whether it takes whole values only")] = False


@attrs.frozen
class Constraint:
    name: Annotated[str, Field("The row's name")]
    terms: Annotated[Mapping[str, float], Field("Variable to coefficient", refers_to="variables")]
    lower: Annotated[float | None, Field("The least that the terms add up to")] = None
    upper: Annotated[float | None, Field("The most that the terms add up to")] = None
    block: Annotated[int | None, Field("Its block; absent, it links the blocks", min=0)] = None


def limits_of(record: Variable | Constraint) -> tuple[float, float]:
    return (
        -math.inf if record.lower is None else record.lower,
        math.inf if record.upper is None else record.upper,
    )


class Sizes(NamedTuple):
    """For each variable and each row, about how large its values are, up to 1."""

    variables: Sequence[float]
    rows: Sequence[float]


@attrs.frozen
class BlockLPData(prodplan.Problem[BlockPlan]):
    variables: Annotated[Sequence[Variable], Field("The columns of the model")]
    constraints: Annotated[Sequence[Constraint], Field("The rows of the model")] = ()
    maximize: Annotated[bool, Field("Whether the objective is maximised")] = False
    constant: Annotated[float, Field("A number added to the objective")] = 0.0
    relax: Annotated[bool, Field("Whether integrality is dropped")] = False

    @property
    def sense(self) -> prodplan.Sense:
        return "max" if self.maximize else "min"

    @property
    def objective_name(self) -> str:
        return "objective"

    @property
    @abc.abstractmethod
    def sizes(self) -> Sizes:
        """What the tolerances of its rules are measured against."""

    def is_integer(self, variable: Variable) -> bool:
        """Whether the variable must be whole, given `relax`."""
        return variable.integer and not self.relax

    def variable_blocks(self) -> dict[str, int]:
        """The block of each variable that is in exactly one."""
        homes: dict[str, int | None] = {}
        for row in self.constraints:
            for name in filter(row.terms.get, row.terms) if row.block is not None else ():
                homes[name] = row.block if homes.get(name, row.block) == row.block else None
        return {name: block for name, block in homes.items() if block is not None}
