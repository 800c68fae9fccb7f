"""A way to solve that works on any formulation, of any problem."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Any, Generic, get_args

import attrs

from prodplan.domain.problem import Problem
from prodplan.domain.records.fields import Field
from prodplan.domain.records.schema import columns_of
from prodplan.method.method import Kind, Method, OptionsT, options_class, usable_name


@attrs.frozen
class _OnlyFormulation:
    formulation: Annotated[
        str | None, Field("The formulation; absent, the first exact one that takes the problem")
    ] = None


@attrs.frozen
class Strategy(Generic[OptionsT]):
    """A method of every problem, as a function `run(problem, context, options)`.

    Its options have a field `formulation`, which is None by default and a name by the time that
    `run` sees it. `context.formulate` builds that model. The strategy takes the instances that the
    formulation takes. A problem's own method of the same name comes before it.
    """

    name: str = attrs.field(validator=usable_name)
    run: Callable[..., object] = attrs.field(repr=False)
    kind: Kind = attrs.field(
        default="heuristic", kw_only=True, validator=attrs.validators.in_(get_args(Kind))
    )
    summary: str = attrs.field(default="", kw_only=True)
    source: str = attrs.field(default="", kw_only=True, repr=False)
    options: type[OptionsT] = attrs.field(  # type: ignore[assignment]
        default=_OnlyFormulation, kw_only=True, repr=False, validator=options_class
    )

    def __attrs_post_init__(self) -> None:
        if "formulation" not in columns_of(self.options):
            raise TypeError("A strategy's options need the field `formulation: str | None = None`.")

    @property
    def full_name(self) -> str:
        """For instance `*/relax-and-fix`."""
        return f"*/{self.name}"


class BoundStrategy(Method[Any, Any]):
    """A strategy as a method of one problem. Which features it has is up to its formulation."""

    def __init__(self, strategy: Strategy, problem: type[Problem]) -> None:
        super().__init__(
            strategy.name,
            problem,
            strategy.run,
            kind=strategy.kind,
            summary=strategy.summary,
            source=strategy.source,
            options=strategy.options,
            supports=[feature.name for feature in problem.optional_features],
        )
