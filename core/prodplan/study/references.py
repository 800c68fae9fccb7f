"""Known objective values, matched to the problems by name."""

from __future__ import annotations

import itertools
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from prodplan.domain.documents import file_error
from prodplan.domain.errors import Fault, InputError, ProdplanWarning
from prodplan.domain.records.values import Unreadable, converter
from prodplan.domain.wording import listed, quoted, suggestion
from prodplan.files.sheets.books.csv_files import read_file
from prodplan.files.sheets.cells.grid import Row, Sheet, fold
from prodplan.files.sheets.cells.values import is_number, text_of, value_of

References: TypeAlias = Mapping[str, float] | str | PathLike[str]

_FOLDERS_AND_ENDING = re.compile(r"^.*[/\\]|\.[a-z]{2,4}$")


def reference_values(
    reference: References | None, column: str | None, instances: Sequence[str]
) -> dict[str, float]:
    """The value for each instance that has one."""
    if reference is None:
        if column is not None:
            raise InputError("A reference column needs a reference file. Name one too.")
        return {}
    known = _given(reference) if isinstance(reference, Mapping) else _read(Path(reference), column)
    ours, theirs = _by_bare_name(instances), _by_bare_name(known)
    values = {name: known[name] for name in instances if name in known}
    for bare, names in ours.items():
        # F1.json may stand for F1.DAT, as long as nothing else could be meant.
        if len(names) == len(theirs.get(bare, ())) == 1:
            values[names[0]] = known[theirs[bare][0]]
    if missing := [name for name in instances if name not in values]:
        message = f"There is no reference value for {listed(missing, 'or')}."
        warnings.warn(message, ProdplanWarning, stacklevel=4)
    return values


def _by_bare_name(names: Iterable[str]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for name in names:
        found[_FOLDERS_AND_ENDING.sub("", name.casefold())].append(name)
    return found


def _given(reference: Mapping[str, float]) -> dict[str, float]:
    values = {}
    for name, value in reference.items():
        try:
            if value is not None:
                values[str(name)] = _number(value)
        except ValueError as error:
            raise file_error(f"Reference value of {name}", str(error)) from None
    return values


def _read(path: Path, column: str | None) -> dict[str, float]:
    sheet = read_file(path)
    # A title above the headers fills one cell.
    rows = list(itertools.dropwhile(lambda row: len(row.filled()) < 2, sheet.rows))
    if not rows or any(map(is_number, rows[0].cells[1:])):
        raise file_error(path, "it needs headers, then a name and its values in each row.")
    at = _column_at(sheet, rows, column)
    values: dict[str, float] = {}
    faults = []
    for row in (each for each in rows[1:] if each.at(at) is not None):
        name = text_of(row.at(0))
        try:
            value = _number(value_of(row.at(at), float, sheet))
            if values.setdefault(name, value) != value:
                raise ValueError("an earlier row has another value for this name. Remove one.")
        except ValueError as error:
            place = f"{sheet.row_place(row)} ({name}), {text_of(rows[0].at(at))}"
            faults.append(Fault(str(error), place=place))
    if faults:
        raise InputError(faults)
    return values


def _number(value: object) -> float:
    if isinstance(value, Unreadable):
        raise ValueError(value.message)
    return converter.structure(value, float)


def _column_at(sheet: Sheet, rows: Sequence[Row], column: str | None) -> int:
    """The column of this name, or else the only one with numbers."""
    headers = {text_of(rows[0].at(at)): at for at in rows[0].filled() if at}
    if column is not None:
        for name, at in headers.items():
            if fold(name) == fold(column):
                return at
        message = f"it has no column {quoted(column)}. {suggestion(column, headers)}"
        raise file_error(sheet.place, message)
    numeric = [name for name, at in headers.items() if any(is_number(row.at(at)) for row in rows)]
    if len(numeric or headers) > 1:
        choices = listed(numeric or headers, "or")
        message = f"it has several columns. Choose {choices} with --reference-column."
        raise file_error(sheet.place, message)
    return headers[next(iter(numeric or headers))]
