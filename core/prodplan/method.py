"""A named way to solve one kind of problem."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, Literal, TypeAlias, get_args

import attrs

from prodplan.data.schema import columns_of
from prodplan.problem import Problem

Kind: TypeAlias = Literal["formulation", "decomposition", "heuristic", "algorithm"]


@attrs.frozen
class NoOptions:
    """The options of a method that has none."""


def call_with_some(function: Callable[..., Any], *leading: Any, **named: Any) -> Any:
    """Calls a function with the arguments that it asks for, by position or by their names."""
    parameters = inspect.signature(function).parameters.values()
    in_order = (*leading, *named.values())
    if any(each.kind is each.VAR_POSITIONAL for each in parameters):
        return function(*in_order)
    arguments: list[Any] = []
    keywords = {}
    for each in parameters:
        required = each.default is each.empty
        if required and each.kind <= each.POSITIONAL_OR_KEYWORD and len(arguments) < len(in_order):
            arguments.append(named.get(each.name, in_order[len(arguments)]))
        elif each.name in named and (required or each.kind is each.POSITIONAL_OR_KEYWORD):
            keywords[each.name] = named[each.name]
    return function(*arguments, **keywords)


def _usable_name(_: Any, __: Any, name: str) -> None:
    if not isinstance(name, str) or not name.strip() or "/" in name or name == "auto":
        raise ValueError(f"{name!r} cannot name a method. Use a word such as 'my-model'.")


def _problem_class(_: Any, __: Any, problem: Any) -> None:
    if not (isinstance(problem, type) and issubclass(problem, Problem)):
        raise TypeError(f"A method's problem is a subclass of prodplan.Problem, not {problem!r}.")
    for attribute in ("kind", "plan_type"):
        if not hasattr(problem, attribute):
            raise TypeError(f"{problem.__name__} has no `{attribute}`. Set it in the class.")


def _options_class(_: Any, __: Any, options: Any) -> None:
    if not (isinstance(options, type) and attrs.has(options)):
        raise TypeError(f"A method's options are an attrs class, not {options!r}.")


@attrs.frozen
class Method:
    """A method as a function `run(problem, context, options)`.

    It reports plans and bounds through the context, and may return its final plan. `declines`
    is a function of the problem, or of the problem and the options, that gives the reason why
    the method cannot take it, or None. A function may leave out `context` and `options`, where it
    has no use for them.
    """

    name: str = attrs.field(validator=_usable_name)
    problem: type[Problem] = attrs.field(validator=_problem_class)
    run: Callable[..., Any] = attrs.field(repr=False)
    kind: Kind = attrs.field(
        default="heuristic", kw_only=True, validator=attrs.validators.in_(get_args(Kind))
    )
    summary: str = attrs.field(default="", kw_only=True)
    source: str = attrs.field(default="", kw_only=True, repr=False)
    options: type = attrs.field(
        default=NoOptions, kw_only=True, repr=False, validator=_options_class
    )
    _declines: Callable[..., str | None] | None = attrs.field(
        default=None, kw_only=True, repr=False
    )

    def __attrs_post_init__(self) -> None:
        # Read now, where the annotations' names can be looked up; a worker may not be able to.
        for record_class in (self.options, self.problem, self.problem.plan_type):
            columns_of(record_class)

    @property
    def full_name(self) -> str:
        """For instance `lot-sizing/novel`."""
        return f"{self.problem.kind}/{self.name}"

    def declines(self, problem: Problem, options: Any = None) -> str | None:
        """The reason why this method cannot take the problem, or None."""
        if self._declines is None:
            return None
        options = self.options() if options is None else options
        reason: str | None = call_with_some(self._declines, problem, options=options)
        return reason
