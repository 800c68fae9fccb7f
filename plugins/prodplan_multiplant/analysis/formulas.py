"""Formulas of a lot's traits: arithmetic, comparisons and little else."""

from __future__ import annotations

import ast
import keyword
import math
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any

from prodplan.toolkit import listed, suggestion

Traits = Mapping[str, float | str]

_LONGEST = 1_000
_LARGEST = 1e15
_FUNCTIONS = {"min": min, "max": max, "abs": abs}
_TRUTHS = {"true": True, "TRUE": True, "false": False, "FALSE": False}
_ALLOWED = "Use traits, numbers, 'text', + - * / **, comparisons, and, or, not, min, max and abs."


def _on_numbers(function: Callable[[float, float], float]) -> Callable[[Any, Any], float]:
    """Floats overflow at once, where whole numbers and repeated text would fill the memory."""
    return lambda left, right: function(left + 0.0, right + 0.0)


def _sum(left: float, right: float) -> float:
    """Terms that cancel leave no rounding error, so that 0.3 - 0.1 - 0.2 is a yield of 0."""
    return (
        0.0 if math.isclose(left, -right, rel_tol=1e-12) and math.isfinite(left) else left + right
    )


_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: _on_numbers(_sum),
    ast.Sub: _on_numbers(lambda left, right: _sum(left, -right)),
    ast.Mult: _on_numbers(operator.mul),
    ast.Div: _on_numbers(operator.truediv),
    ast.Pow: _on_numbers(math.pow),
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_STRUCTURE = (ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.And, ast.Or, ast.Compare, ast.IfExp)


class FormulaError(Exception):
    """What is wrong with a formula, as the rest of a sentence that starts with it."""


class Formula:
    """A parsed formula, which remembers its value for the traits that it has seen."""

    def __init__(self, text: str) -> None:
        from simpleeval import SimpleEval

        self._text = text
        self._tree = _parsed(text)
        called = {id(node.func) for node in ast.walk(self._tree) if isinstance(node, ast.Call)}
        names = (node for node in ast.walk(self._tree) if isinstance(node, ast.Name))
        self._traits = sorted({node.id for node in names if id(node) not in called})
        self._evaluator = SimpleEval(_OPERATORS, _FUNCTIONS, allowed_attrs={})
        self._values: dict[tuple[Any, ...], float] = {}

    def __call__(self, traits: Traits) -> float:
        key = tuple(map(traits.get, self._traits))
        if key not in self._values:
            self._values[key] = self._evaluate(traits)
        return self._values[key]

    def _evaluate(self, traits: Traits) -> float:
        def look_up(node: ast.Name) -> float | str:
            if node.id in traits:
                return traits[node.id]
            if node.id in _TRUTHS:
                return _TRUTHS[node.id]
            advice = suggestion(node.id, traits) if traits else "Give the lot that trait."
            raise FormulaError(f'needs the unknown trait "{node.id}"', advice)

        self._evaluator.names = look_up
        try:
            value = self._evaluator.eval(self._text, self._tree) + 0.0
        except ZeroDivisionError:
            raise FormulaError("divides by zero", "Keep the lot out with accepts.") from None
        except ValueError:
            raise FormulaError("takes a power that has no value", "Correct its base.") from None
        except TypeError:
            raise FormulaError("takes text for a number", "Compare text with == or !=.") from None
        except RecursionError:
            raise FormulaError("is nested too deeply", "Simplify it.") from None
        except OverflowError:
            value = math.inf
        if not abs(value) <= _LARGEST:
            raise FormulaError("gives too large a number", f"Numbers go up to {_LARGEST:g}.")
        return float(value)


def _parsed(text: str) -> ast.expr:
    if len(text) > _LONGEST:
        raise FormulaError(f"is over {_LONGEST:,} characters long", "Shorten it.")
    # Python would warn of these two, and read on.
    if "\\" in text or re.search(r"(?<![\w.'\"])[0-9.]+(and|or|not|if|else|in|is|for)\b", text):
        raise FormulaError("cannot be read", "Remove backslashes, and put a space after a number.")
    try:
        tree = ast.parse(re.sub(r"[\r\n]", " ", text).strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise FormulaError("cannot be read", _advice_on_syntax(text)) from None
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            raise FormulaError(f"asks for the attribute .{node.attr}", _ALLOWED)
        if isinstance(node, ast.BitXor):
            raise FormulaError("has a ^", "Write a power with **.")
        if not _is_allowed(node):
            raise FormulaError("holds something that formulas do not have", _ALLOWED)
    return tree


def _is_allowed(node: ast.AST) -> bool:
    if isinstance(node, ast.Constant):
        return isinstance(node.value, int | float | str)
    if isinstance(node, ast.Call):
        name = getattr(node.func, "id", None)
        fits = len(node.args) == 1 if name == "abs" else len(node.args) > 1
        # An attribute gets a message of its own.
        return (name in _FUNCTIONS and fits) or isinstance(node.func, ast.Attribute)
    return isinstance(node, (ast.Name, ast.Load, *_STRUCTURE, *_OPERATORS))


def _advice_on_syntax(text: str) -> str:
    if re.search(r"(?<![<>=!])=(?!=)", text):
        return "Compare with ==, and put no = in front."
    words = set(re.findall(r"\w+", text)) - {"and", "or", "not", "if", "else", "True", "False"}
    if reserved := sorted(filter(keyword.iskeyword, words)):
        return f"A trait cannot be called {listed(reserved, 'or')}."
    return _ALLOWED
