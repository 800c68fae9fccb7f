"""Production planning with checked plans and pluggable formulations."""

from prodplan.checking import check
from prodplan.comparison import Comparison, compare
from prodplan.context import Context
from prodplan.data.fields import Field, Period, Periods, Series, every_period
from prodplan.discovery import register
from prodplan.errors import (
    CrashError,
    DeclinedError,
    Fault,
    InputError,
    Interrupted,
    ProdplanError,
    ProdplanWarning,
)
from prodplan.evaluation import Change, Chart, Evaluation
from prodplan.exporting import export
from prodplan.files import load, load_result
from prodplan.formulation import Formulation
from prodplan.generation import generate
from prodplan.helper import Helper
from prodplan.hooks import Generator, Reader, hookimpl
from prodplan.method import Method
from prodplan.pipeline import solve
from prodplan.problem import Plan, Problem, Sense
from prodplan.registry import methods
from prodplan.result import Progress, Result
from prodplan.solver import Outcome

__all__ = [
    "Change",
    "Chart",
    "Comparison",
    "Context",
    "CrashError",
    "DeclinedError",
    "Evaluation",
    "Fault",
    "Field",
    "Formulation",
    "Generator",
    "Helper",
    "InputError",
    "Interrupted",
    "Method",
    "Outcome",
    "Period",
    "Periods",
    "Plan",
    "Problem",
    "ProdplanError",
    "ProdplanWarning",
    "Progress",
    "Reader",
    "Result",
    "Sense",
    "Series",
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
    "solve",
]
