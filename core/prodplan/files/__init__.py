"""Problems and results on disk."""

from prodplan.files.problems import PROBLEM_FORMATS, load, save_problem
from prodplan.files.results import RESULT_FORMATS, load_plan, load_result, save_result

__all__ = [
    "PROBLEM_FORMATS",
    "RESULT_FORMATS",
    "load",
    "load_plan",
    "load_result",
    "save_problem",
    "save_result",
]
