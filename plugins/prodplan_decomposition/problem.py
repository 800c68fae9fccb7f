"""The problem of a block-angular model: its data, joined to its rules and charts."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from prodplan import Fault
from prodplan_decomposition.analysis.sizes import sizes_of
from prodplan_decomposition.charts import charts
from prodplan_decomposition.data import BlockLPData, Sizes
from prodplan_decomposition.evaluate import evaluate
from prodplan_decomposition.plan import BlockPlan
from prodplan_decomposition.reasons import obstacles


@attrs.frozen
class BlockLP(BlockLPData):
    """A linear or mixed-integer model whose rows fall into blocks and a few links between them."""

    kind = "block-lp"
    plan_type = BlockPlan
    headline_tables = ("solution",)
    convertible = False

    evaluate = evaluate
    obstacles = obstacles
    charts = charts

    @functools.cached_property
    def sizes(self) -> Sizes:
        """What the tolerances of its rules are measured against."""
        return sizes_of(self)

    def validate(self) -> Iterable[Fault]:
        if not self.variables:
            yield Fault("the model has no variables. Give it at least one.", field="variables")

    def data_warnings(self) -> Iterable[str]:
        if self.relax and not any(variable.integer for variable in self.variables):
            yield "relax has no effect: no variable is integer."

    def facts(self) -> Mapping[str, Any]:
        return {
            "blocks": len({row.block for row in self.constraints} - {None}),
            "linking_rows": sum(row.block is None for row in self.constraints),
        }
