"""The data of a block-angular model."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any

import attrs

import prodplan
from prodplan import Fault, Field
from prodplan_decomposition.charts import charts
from prodplan_decomposition.evaluate import evaluate
from prodplan_decomposition.plan import BlockPlan
from prodplan_decomposition.reasons import obstacles, remedies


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


@attrs.frozen
class BlockLP(prodplan.Problem):
    """A linear or mixed-integer model whose rows fall into blocks and a few links between them."""

    kind = "block-lp"
    plan_type = BlockPlan
    headline_tables = ("solution",)
    convertible = False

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

    def is_integer(self, variable: Variable) -> bool:
        """Whether the variable must be whole, given `relax`."""
        return variable.integer and not self.relax

    def variable_blocks(self) -> dict[str, int]:
        """The block of each variable that is in one."""
        return {
            name: row.block
            for row in reversed(self.constraints)
            if row.block is not None
            for name, factor in row.terms.items()
            if factor
        }

    def validate(self) -> Iterable[Fault]:
        if not self.variables:
            yield Fault("the model has no variables. Give it at least one.", field="variables")
        blocks = self.variable_blocks()
        for at, row in enumerate(self.constraints):
            for name, factor in row.terms.items():
                if factor and row.block is not None and blocks[name] != row.block:
                    message = (
                        f"the variable {name} is in block {blocks[name]} and in block {row.block}. "
                        "Make this a linking row, or join the two blocks."
                    )
                    yield Fault(message, "constraints", at, "block")
                    break

    def evaluate(self, plan: BlockPlan) -> prodplan.Evaluation:
        return evaluate(self, plan)

    def facts(self) -> Mapping[str, Any]:
        return {
            "blocks": len({row.block for row in self.constraints} - {None}),
            "linking_rows": sum(row.block is None for row in self.constraints),
        }

    def obstacles(self) -> Iterable[str]:
        return obstacles(self)

    def remedies(self, context: prodplan.Context) -> Iterable[prodplan.Change]:
        return remedies(self, context)

    def charts(self, result: prodplan.Result) -> Iterable[prodplan.Chart]:
        return charts(self, result)
