"""Problems and results on disk."""

from prodplan.files.formats import PROBLEM_FORMATS, RESULT_FORMATS
from prodplan.files.problems import load, save_problem
from prodplan.files.results import load_plan, load_result, save_result

__all__ = [
    "PROBLEM_FORMATS",
    "RESULT_FORMATS",
    "load",
    "load_plan",
    "load_result",
    "save_problem",
    "save_result",
]
