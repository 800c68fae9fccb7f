"""The problem of a season at several plants: its data, joined to its rules and charts."""

import functools

import attrs

from prodplan_multiplant.analysis.recipes import work_out
from prodplan_multiplant.analysis.sizes import sizes_of
from prodplan_multiplant.analysis.validation import data_warnings, validate
from prodplan_multiplant.charts import charts
from prodplan_multiplant.data import MultiPlantData, Recipes, Sizes
from prodplan_multiplant.evaluate import evaluate
from prodplan_multiplant.plan import SeasonPlan
from prodplan_multiplant.reasons import obstacles


@attrs.frozen
class MultiPlant(MultiPlantData):
    """Which lot goes to which plant and product in each period, for the highest profit."""

    kind = "multi-plant"
    plan_type = SeasonPlan
    headline_tables = ("plants", "products")

    validate = validate
    data_warnings = data_warnings
    evaluate = evaluate
    obstacles = obstacles
    charts = charts

    @functools.cached_property
    def recipes(self) -> Recipes:
        """The `cost`, `yields` and `uses` of a unit, by lot, intake and period, where allowed."""
        return work_out(self)

    @functools.cached_property
    def sizes(self) -> Sizes:
        """What the tolerances of its rules are measured against."""
        return sizes_of(self)
