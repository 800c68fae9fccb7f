"""The outcome of a solve."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeAlias

import attrs
from typing_extensions import TypeVar

from prodplan.domain.edits import Locks, with_ticks
from prodplan.domain.evaluation import Change, Table
from prodplan.domain.plan import PlanT
from prodplan.domain.records.plain import unstructure
from prodplan.domain.records.values import is_list

if TYPE_CHECKING:
    from os import PathLike

FORMAT_VERSION = 1

# A problem draws its results, so a result cannot name the class of its problem.
InstanceT = TypeVar("InstanceT", default=Any)

Status: TypeAlias = Literal[
    "optimal", "feasible", "bound-only", "infeasible", "unbounded", "no-plan", "rejected"
]
StoppedBy: TypeAlias = Literal["time-limit", "interrupt", "crash"]


def gap_between(objective: float | None, bound: float | None) -> float | None:
    """|objective - bound| / max(|objective|, 1e-9), and 0 where the two are as good as equal."""
    if objective is None or bound is None:
        return None
    difference = abs(objective - bound)
    # Beside an objective that is small only through its unit, 1e-9 is no rounding error.
    noise = 1e-9 * (min(abs(objective), 1.0) if abs(objective) > 1e-12 else 1.0)
    return 0.0 if difference <= noise else difference / max(abs(objective), 1e-9)


def is_closed(gap: float | None, wanted: float) -> bool:
    """Whether a gap is within the one wanted. 1e-6 always counts as closed."""
    return gap is not None and gap <= max(wanted, 1e-6) + 1e-12


class Progress(NamedTuple):
    """The best checked objective and the best bound, some seconds into a solve."""

    seconds: float
    objective: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        return gap_between(self.objective, self.bound)


@attrs.frozen(kw_only=True)
class Result(Generic[PlanT, InstanceT]):
    """What a solve found. docs/results.md describes each field."""

    problem: str
    method: str
    solver: str
    status: Status
    stopped_by: StoppedBy | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    model_objective: float | None = None
    seconds: float = 0.0
    plan: PlanT | None = attrs.field(default=None, repr=False)
    parts: Mapping[str, float] = attrs.field(factory=dict, repr=False)
    violations: Sequence[str] = attrs.field(default=(), repr=False)
    reasons: Sequence[str] = attrs.field(default=(), repr=False)
    changes: Sequence[Change] = attrs.field(default=(), repr=False)
    warnings: Sequence[str] = attrs.field(default=(), repr=False)
    tables: Mapping[str, Table] = attrs.field(factory=dict, repr=False)
    stats: Mapping[str, Any] = attrs.field(factory=dict, repr=False)
    history: Sequence[Progress] = attrs.field(default=(), repr=False)
    options: Mapping[str, Any] = attrs.field(factory=dict, repr=False)
    seed: int = attrs.field(default=0, repr=False)
    settings: Mapping[str, Any] = attrs.field(factory=dict, repr=False)
    versions: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    solver_used: bool = attrs.field(default=True, repr=False)
    file: str | None = attrs.field(default=None, repr=False)
    overrides: Mapping[str, Any] = attrs.field(factory=dict, repr=False)
    locks: Locks = attrs.field(factory=dict, repr=False)
    instance: InstanceT | None = attrs.field(default=None, repr=False, eq=False)
    """The problem that was solved. It is not stored in a file."""

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON data."""
        data = attrs.asdict(self, recurse=False)
        del data["instance"], data["locks"]
        data["plan"] = None if self.plan is None else with_ticks(unstructure(self.plan), self.locks)
        data["changes"] = [attrs.asdict(change) for change in self.changes]
        data["history"] = [progress._asdict() for progress in self.history]
        return {"format_version": FORMAT_VERSION, **strict_data(data)}

    def save(self, path: str | PathLike[str]) -> None:
        """Writes .json, .toml, .xlsx or an .html report, or CSV files for a path ending in /."""
        from prodplan.files.results import save_result

        save_result(self, path)


def method_in_words(result: Result) -> str:
    """The method, with the formulation that it worked on and the solver where it ran a model."""
    formulation = result.stats.get("formulation")
    method = f"{result.method}:{formulation}" if formulation else result.method
    return f"{method} on {result.solver}" if result.solver_used else method


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` holds the best checked plan so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "The solve was interrupted. Its best plan so far is in this exception's `result`."


def strict_data(value: Any) -> Any:
    """The value as data that strict JSON can hold."""
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): strict_data(each) for key, each in value.items()}
    if is_list(value):
        return [strict_data(each) for each in value]
    # NumPy's scalars know their plain value.
    return strict_data(value.item()) if hasattr(value, "item") else str(value)
