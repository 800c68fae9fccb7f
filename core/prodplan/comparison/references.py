"""Known objective values, matched to the problems by name."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from prodplan.data.values import converter
from prodplan.errors import Fault, InputError, ProdplanWarning
from prodplan.files.documents import file_error, read_text
from prodplan.text import listed, quoted, suggestion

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
                values[str(name)] = converter.structure(value, float)
        except ValueError as error:
            raise file_error(f"Reference value of {name}", str(error)) from None
    return values


def _read(path: Path, column: str | None) -> dict[str, float]:
    text = read_text(path)
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    lines = enumerate(csv.reader(io.StringIO(text), delimiter=delimiter), 1)
    rows = [(at, [cell.strip() for cell in row]) for at, row in lines if "".join(row).strip()]
    header = rows[0][1] if rows else []
    at = _column_at(path, header, column)
    values, faults = {}, []
    for line, row in rows[1:]:
        if len(row) > at and row[at]:
            try:
                values[row[0]] = converter.structure(float(row[at]), float)
            except ValueError:
                place = f"{path}, row {line} ({row[0]}), {header[at]}"
                faults.append(Fault(f"{quoted(row[at])} is not a number.", place=place))
    if faults:
        raise InputError(faults)
    return values


def _column_at(path: Path, header: list[str], column: str | None) -> int:
    names = header[1:]
    if not names:
        raise file_error(path, "it needs a column of names and a column of values, with headers.")
    if column is None and len(names) > 1:
        choices = listed(names, "or")
        raise file_error(path, f"it has several columns. Name a reference column: {choices}.")
    if column is not None and column not in names:
        raise file_error(path, f"it has no column {quoted(column)}. {suggestion(column, names)}")
    return 1 if column is None else 1 + names.index(column)
