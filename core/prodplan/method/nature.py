"""What the end of a model's run proves, which depends on how the model stands to its problem."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Protocol, TypeAlias

if TYPE_CHECKING:
    import mip

Nature: TypeAlias = Literal["exact", "relaxation", "approximation"]


class Verdicts(Protocol):
    """The part of a `Context` that is needed here."""

    def report_infeasible(self, *reasons: str, model: mip.Model | None = None) -> None: ...

    def report_unbounded(self) -> None: ...

    def report_no_plan(self, reason: str) -> None: ...


def report_no_solution(
    context: Verdicts, status: str, nature: Nature, model: mip.Model | None = None
) -> None:
    """Reports what a model that is "infeasible" or "unbounded" proves about its problem."""
    if status == "infeasible" and nature != "approximation":
        context.report_infeasible(model=model)
    elif nature == "exact":
        context.report_unbounded()
    else:
        context.report_no_plan(
            f"This {nature} is {status}, which proves nothing about the problem itself. "
            "Try an exact method."
        )
