"""A named way to solve one kind of problem."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from typing import Any, Concatenate, Generic, Literal, TypeAlias, get_args

import attrs
from typing_extensions import TypeVar

from prodplan.domain.features import Feature
from prodplan.domain.problem import Problem, ProblemT
from prodplan.domain.records.schema import columns_of
from prodplan.domain.wording import listed, quoted, suggestion

Kind: TypeAlias = Literal["formulation", "decomposition", "heuristic", "algorithm"]
OptionsT = TypeVar("OptionsT", default=Any)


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


def usable_name(_: Any, __: Any, name: str) -> None:
    if not isinstance(name, str) or not name.strip() or "/" in name or name == "auto":
        raise ValueError(f"{name!r} cannot name a method. Use a word such as 'my-model'.")


def _problem_class(_: Any, __: Any, problem: Any) -> None:
    if not (isinstance(problem, type) and issubclass(problem, Problem)):
        raise TypeError(f"A method's problem is a subclass of prodplan.Problem, not {problem!r}.")
    for attribute in ("kind", "plan_type"):
        if not hasattr(problem, attribute):
            raise TypeError(f"{problem.__name__} has no `{attribute}`. Set it in the class.")


def options_class(_: Any, __: Any, options: Any) -> None:
    if not (isinstance(options, type) and attrs.has(options)):
        raise TypeError(f"A method's options are an attrs class, not {options!r}.")


def _names(given: Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


@attrs.frozen
class Method(Generic[ProblemT, OptionsT]):
    """A method as a function `run(problem, context, options)`.

    It reports plans and bounds through the context, and may return its final plan. `declines`
    is a function of the problem, or of the problem and the options, that gives the reason why
    the method cannot take it, or None. A function may leave out `context` and `options`, where it
    has no use for them.

    `supports` names the problem's optional features that the method knows. It is never handed an
    instance that uses another.
    """

    name: str = attrs.field(validator=usable_name)
    problem: type[ProblemT] = attrs.field(validator=_problem_class)
    run: Callable[Concatenate[ProblemT, ...], object] = attrs.field(repr=False)
    kind: Kind = attrs.field(
        default="heuristic", kw_only=True, validator=attrs.validators.in_(get_args(Kind))
    )
    summary: str = attrs.field(default="", kw_only=True)
    source: str = attrs.field(default="", kw_only=True, repr=False)
    options: type[OptionsT] = attrs.field(  # type: ignore[assignment]
        default=NoOptions, kw_only=True, repr=False, validator=options_class
    )
    _declines: Callable[Concatenate[ProblemT, ...], str | None] | None = attrs.field(
        default=None, kw_only=True, repr=False
    )
    supports: tuple[str, ...] = attrs.field(default=(), kw_only=True, repr=False, converter=_names)

    def __attrs_post_init__(self) -> None:
        known = [feature.name for feature in self.problem.optional_features]
        for name in self.supports:
            if name not in known:
                advice = suggestion(name, known)
                raise ValueError(f"{self.problem.kind} has no feature {quoted(name)}. {advice}")
        # Read now, where the annotations' names can be looked up; a worker may not be able to.
        for record_class in (self.options, self.problem, self.problem.plan_type):
            columns_of(record_class)

    @property
    def full_name(self) -> str:
        """For instance `lot-sizing/novel`."""
        return f"{self.problem.kind}/{self.name}"

    def lacks(self, problem: ProblemT) -> list[Feature]:
        """The features that the problem uses and this method does not support."""
        return [feature for feature in problem.features_used() if feature.name not in self.supports]

    def declines(self, problem: ProblemT, options: OptionsT | None = None) -> str | None:
        """The reason why this method cannot take the problem, or None."""
        problem = problem.for_methods()
        # Its own `declines` comes second, since that too could misread such a problem.
        if lacking := self.lacks(problem):
            return f"It has no {listed((feature.words for feature in lacking), 'or')}."
        if self._declines is None:
            return None
        options = self.options() if options is None else options
        reason: str | None = call_with_some(self._declines, problem, options=options)
        return reason
