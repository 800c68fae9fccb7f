"""Production planning with checked plans and pluggable formulations."""

from prodplan.domain.checking import check
from prodplan.domain.errors import (
    CrashError,
    DeclinedError,
    Fault,
    InputError,
    ProdplanError,
    ProdplanWarning,
)
from prodplan.domain.evaluation import Change, Chart, Evaluation
from prodplan.domain.features import Feature
from prodplan.domain.gantt import Gantt
from prodplan.domain.plan import Plan
from prodplan.domain.problem import Problem, Sense
from prodplan.domain.records.fields import (
    Field,
    NumberOrSeries,
    Period,
    PeriodOrDate,
    Periods,
    Series,
    every_period,
)
from prodplan.domain.result import Interrupted, Progress, Result
from prodplan.domain.rolling import roll
from prodplan.files import load, load_result
from prodplan.files.models import export
from prodplan.method.context import Context
from prodplan.method.formulated import Formulated
from prodplan.method.formulation import Formulation
from prodplan.method.helper import Helper
from prodplan.method.method import Method
from prodplan.method.strategy import Strategy
from prodplan.pipeline.solving import solve
from prodplan.registry.discovery import register
from prodplan.registry.generation import generate
from prodplan.registry.hooks import Generator, Reader, Remedies, Replanner, hookimpl
from prodplan.registry.selection import methods
from prodplan.solver.outcome import Outcome
from prodplan.study import Comparison, compare

__all__ = [
    "Change",
    "Chart",
    "Comparison",
    "Context",
    "CrashError",
    "DeclinedError",
    "Evaluation",
    "Fault",
    "Feature",
    "Field",
    "Formulated",
    "Formulation",
    "Gantt",
    "Generator",
    "Helper",
    "InputError",
    "Interrupted",
    "Method",
    "NumberOrSeries",
    "Outcome",
    "Period",
    "PeriodOrDate",
    "Periods",
    "Plan",
    "Problem",
    "ProdplanError",
    "ProdplanWarning",
    "Progress",
    "Reader",
    "Remedies",
    "Replanner",
    "Result",
    "Sense",
    "Series",
    "Strategy",
    "check",
    "compare",
    "every_period",
    "export",
    "generate",
    "hookimpl",
    "load",
    "load_result",
    "methods",
    "register",
    "roll",
    "solve",
]
