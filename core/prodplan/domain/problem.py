"""The solver-agnostic base of every problem."""

from __future__ import annotations

import abc
from collections.abc import Collection, Iterable, Mapping
from os import PathLike
from typing import Annotated, Any, ClassVar, Generic, Literal, Self, TypeAlias

import attrs
from typing_extensions import TypeVar

from prodplan.domain.calendar import calendar_faults, calendar_of
from prodplan.domain.errors import Fault, InputError
from prodplan.domain.evaluation import Change, Chart, Evaluation, Table
from prodplan.domain.features import Feature
from prodplan.domain.gantt import Gantt
from prodplan.domain.plan import Plan, PlanT
from prodplan.domain.records.fields import Field
from prodplan.domain.records.links import link_faults
from prodplan.domain.records.plain import unstructure
from prodplan.domain.records.schema import columns_of, key_of
from prodplan.domain.records.structure import Structurer, unchecked
from prodplan.domain.result import Result
from prodplan.domain.source import Source, source_of, with_source

Sense: TypeAlias = Literal["min", "max"]
ProblemT = TypeVar("ProblemT", bound="Problem", default=Any)


@attrs.frozen(slots=False)
class Problem(abc.ABC, Generic[PlanT]):
    """A frozen attrs class of scalars and tables of flat records.

    A subclass sets `kind` and `plan_type`, declares its fields, and implements `evaluate`. Its
    fields are converted and checked when it is made, so an instance is always valid: tables are
    tuples of records, and each series has one value a period.
    """

    kind: ClassVar[str]
    """The name of the problem in files and at the console."""
    plan_type: ClassVar[type[Plan]]
    headline_tables: ClassVar[tuple[str, ...]] = ()
    """The plan's or the result's tables that the console shows; by default the plan's."""
    attention_tables: ClassVar[tuple[str, ...]] = ()
    """The result's tables whose rows, where there are any, need a person's attention."""
    convertible: ClassVar[bool] = True
    """False for a problem that lives in a format of its own and is never written."""
    optional_features: ClassVar[tuple[Feature, ...]] = ()
    """What has been added to the problem since methods were first written for it."""

    name: Annotated[str, Field("A title for reports")] = attrs.field(default="", kw_only=True)

    def __attrs_post_init__(self) -> None:
        structurer = Structurer()
        for name, value in structurer.fields(type(self), self).items():
            object.__setattr__(self, name, value)
        _raise_faults(self, structurer.faults)

    @property
    def sense(self) -> Sense:
        """Whether the objective is minimised or maximised."""
        return "min"

    @property
    def objective_name(self) -> str:
        """What a planner calls the objective."""
        return "cost" if self.sense == "min" else "profit"

    @property
    def period_count(self) -> int:
        """The number of periods; 0 for a problem without a `periods` field."""
        periods = getattr(self, "periods", 0)
        return periods if isinstance(periods, int) else len(periods)

    @property
    def period_labels(self) -> tuple[str, ...]:
        """One label a period: those given, their first days, or "1", "2" and so on."""
        periods = getattr(self, "periods", 0)
        if isinstance(periods, int) and (calendar := calendar_of(self)):
            return calendar.labels(periods)
        return tuple(map(str, range(1, periods + 1))) if isinstance(periods, int) else periods

    def period_name(self, period: int) -> str:
        """A period, numbered from 1, as it reads in a sentence: "Tue" or "period 2"."""
        periods = getattr(self, "periods", 0)
        if isinstance(periods, int) and (calendar := calendar_of(self)):
            return calendar.name(period)
        return f"period {period}" if isinstance(periods, int) else periods[period - 1]

    @abc.abstractmethod
    def evaluate(self, plan: PlanT) -> Evaluation:
        """The true objective of a plan and the rules it breaks, found without a solver.

        `prodplan.check` calls this only once the plan's names, periods and bounds are right.
        """

    def validate(self) -> Iterable[Fault]:
        """The faults in the data that the fields' annotations cannot express."""
        return ()

    def data_warnings(self) -> Iterable[str]:
        """What is valid in the data but may not be meant, such as a field that has no effect."""
        return ()

    def facts(self) -> Mapping[str, Any]:
        """Figures that describe this instance."""
        return {}

    def arrange_plan(self, plan: PlanT) -> PlanT:
        """The same decisions, with their rows in the order in which people should read them."""
        return plan

    def complete_plan(self, plan: PlanT, blanks: Collection[tuple[str, int, str]]) -> PlanT:
        """Fills the cells that a person left blank, given by table, row and field.

        They hold their defaults. Rows keep their places, and any new ones go last.
        """
        return plan

    def explain(self, plan: PlanT, evaluation: Evaluation) -> Mapping[str, Table]:
        """Tables for people, which are worked out only for a plan that is handed out."""
        return {}

    def for_methods(self) -> Self:
        """The problem that methods get: one with the same plans and objectives, more simply put."""
        return self

    def rolled(self, plan: PlanT, periods: int, freeze: int) -> Self:
        """The problem after a checked plan's first periods, with the next `freeze` decided.

        A problem that leaves this out cannot be rolled.
        """
        raise NotImplementedError

    def unavoidable_objective(self) -> float:
        """A part of the objective that no plan can change. A search's gap is on the rest."""
        return 0.0

    def features_used(self) -> list[Feature]:
        """The optional features that this instance has."""
        return [feature for feature in self.optional_features if feature.used(self)]

    def obstacles(self) -> Iterable[str]:
        """Quick proofs that no plan exists, in a planner's terms. With one, no method is run."""
        return ()

    def remedies(self, context: Any) -> Iterable[Change]:
        """Changes that together make this infeasible problem feasible, given a `Context`.

        By default they are those that a plugin has registered for it, as `Remedies`.
        """
        found: Iterable[Change] = context.remedies(self) if context else ()
        return found

    def charts(self, result: Result[PlanT]) -> Iterable[Chart]:
        """The pictures for the report on a result that has a plan."""
        return ()

    def gantt(self, result: Result[PlanT]) -> Gantt | None:
        """The plan as lots on machines, which gives its report a Gantt chart and filters."""
        return None

    def with_changes(self, changes: Iterable[Change]) -> Self:
        """This problem with the changes made."""
        data = unstructure(self)
        records = {
            (table.name, row[key_of(table.type)]): row
            for table in columns_of(type(self)).values()
            if table.shape == "table"
            for row in reversed(data[table.name] or ())
        }
        for change in changes:
            owner = records.get((change.table, change.record), {}) if change.table else data
            in_range = change.period is None or 1 <= change.period <= self.period_count
            if change.field not in owner or not in_range:
                raise InputError(f"This change belongs to another problem: {change.message}")
            if change.period is None:
                owner[change.field] = change.value
            else:
                if not isinstance(owner[change.field], list):
                    owner[change.field] = [owner[change.field] or 0.0] * self.period_count
                owner[change.field][change.period - 1] = change.value
        # No file holds the new problem, but what was assumed in reading still stands.
        return with_source(type(self)(**data), Source(warnings=source_of(self).warnings))

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the problem as .json, .toml or .xlsx, or as CSV files for a path ending in /."""
        from prodplan.files.problems import save_problem

        save_problem(self, path)


def structure_problem(problem_class: type[ProblemT], data: Mapping[str, Any]) -> ProblemT:
    """A problem from plain data, or an InputError with all that is wrong with it."""
    structurer = Structurer()
    fields = structurer.fields(problem_class, data)
    if structurer.faults:
        _raise_faults(unchecked(problem_class, fields), structurer.faults)
    try:
        return problem_class(**fields)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(str(error.args[0] if error.args else error)) from None


def _raise_faults(problem: Problem, bad_values: list[Fault]) -> None:
    faults = bad_values + new_to(bad_values, link_faults(problem, problem, problem.period_count))
    faults += new_to(faults, calendar_faults(problem))
    try:
        faults += new_to(faults, problem.validate())
    except Exception:
        # A problem's own checks may trust its fields, and so may trip over a bad one.
        if not faults:
            raise
    if faults:
        raise InputError(name_records(problem, faults))


def new_to(known: list[Fault], found: Iterable[Fault]) -> list[Fault]:
    """Drops the faults that may only echo the stand-in for a value known to be bad."""
    cells = {(fault.table, fault.row, fault.field) for fault in known}
    whole = {(fault.table, fault.row) for fault in known if fault.field is None}
    tables = {fault.field for fault in known if fault.table is None}
    return [
        fault
        for fault in found
        if (fault.table, fault.row, fault.field) not in cells
        and (fault.table, fault.row) not in whole
        and not (fault.table and fault.table in tables)
    ]


def name_records(owner: Any, faults: Iterable[Fault]) -> list[Fault]:
    """The faults, each with the name of its row in a problem or plan."""
    named = []
    for fault in faults:
        if fault.table and fault.row is not None and fault.record is None:
            record = getattr(owner, fault.table)[fault.row]
            fault = attrs.evolve(fault, record=str(getattr(record, key_of(type(record)))))
        named.append(fault)
    return named
