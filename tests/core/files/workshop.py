"""An outside problem with every shape of field, and ways to write sheets without prodplan."""

import csv
import warnings
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, NamedTuple

import attrs
import openpyxl
import pytest

import prodplan
from prodplan import Field, Period, Periods, Series, every_period


@attrs.frozen
class Job:
    name: str
    demand: Annotated[Series, Field(min=0, blank=0)]
    time: Annotated[float, Field(min=0)] = 1.0
    crew: int | None = None
    urgent: bool = False
    cost: float | str = 0.0
    accepts: bool | str = True
    limit: Series | None = None
    tools: Annotated[Sequence[str] | None, Field(refers_to="tools")] = None
    samples: Sequence[float] = ()
    uses: Annotated[Mapping[str, float] | None, Field(refers_to="tools")] = None
    traits: Mapping[str, float | str] = attrs.Factory(dict)


@attrs.frozen
class Tool:
    name: str
    capacity: Annotated[Series, Field(min=0)]
    life: float | None = 5.0


@attrs.frozen
class Step:
    job: Annotated[str, Field(refers_to="jobs")]
    number: int
    speed: Series = every_period(1)
    uses: Mapping[str, float] = attrs.Factory(dict)


class Batch(NamedTuple):
    job: Annotated[str, Field(refers_to="jobs")]
    period: Period
    quantity: Annotated[float, Field(min=0)]
    rushed: bool = False


@attrs.frozen
class Batches(prodplan.Plan):
    batches: Sequence[Batch]


@attrs.frozen
class Workshop(prodplan.Problem):
    kind = "workshop"
    plan_type = Batches

    periods: Periods
    jobs: Sequence[Job]
    tools: Sequence[Tool] = ()
    steps: Sequence[Step] = ()
    budget: Annotated[Series | None, Field(min=0)] = None
    shifts: Sequence[str] = ()
    rates: Mapping[str, float] = attrs.Factory(dict)
    mode: Literal["lean", "rush"] = "lean"

    def evaluate(self, plan):
        return prodplan.Evaluation(sum(each.period * each.quantity for each in plan.batches))


AWKWARD = [
    *("<script>", "=1+1", "[/bold]", "$a_{b$", "+49", "-x", "@SUM(A1)", "\tx", "#N/A", "{=A1}"),
    *("007", "1001", "1e5", "1.50", "1,234", "5%", "1/2", "Mar 1", "2026-03-02", "TRUE", "x"),
    *("'", "''", "'=1", "'tis", " padded ", "end '", "a,b", "a;b", 'say "hi"', "two\nlines", "\r."),
    *("name", "job", "Total", "notes", "value", "problem", "(absent)", "(empty)", "[1]", "sep=;"),
    *("Gehäuse", "部品", "😀", "a\x00b", "_x0041_", "<r>x</r>", "http://a", "\ufeffa", "A", "a"),
]
SETTINGS = [["problem", "workshop"], ["periods", "Mon", "Tue", "Wed"]]


def write_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def write_folder(path, sheets, encoding="utf-8"):
    """A sheet is a list of rows, or the text of its file."""
    path.mkdir(exist_ok=True)
    for name, rows in sheets.items():
        with (path / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            file.write(rows) if isinstance(rows, str) else csv.writer(file).writerows(rows)
    return path


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def load_with_warnings(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return prodplan.load(path), [str(each.message) for each in caught]


def faults_of(path, load=prodplan.load):
    """Each fault as the user reads it, less the folder."""
    with pytest.raises(prodplan.InputError) as raised:
        load(path)
    folder = path if path.is_dir() else path.parent
    return [str(fault).replace(f"{folder}/", "") for fault in raised.value.faults]
