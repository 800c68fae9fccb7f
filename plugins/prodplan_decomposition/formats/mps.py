"""The MPS format, free or fixed."""

import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from prodplan.toolkit import listed, quoted
from prodplan_decomposition.formats.parsed import (
    ParsedModel,
    ParsedRow,
    file_error,
    numbered_lines,
    warn,
)

_NUMBER = re.compile(
    r"[-+]?(([0-9]+(\.[0-9]*)?|\.[0-9]+)([ed][-+]?[0-9]+)?|inf(inity)?)", re.I | re.A
)
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_WITH_VALUE, _WITHOUT_VALUE = ("UP", "LO", "FX", "LI", "UI"), ("FR", "MI", "PL", "BV")
_ONE_LINE_SECTIONS = ("NAME", "OBJSENSE", "OBJNAME")
_NOT_LINEAR = ("SOS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "INDICATORS")
_MORE_ROWS = ("LAZYCONS", "USERCUTS")
_BY_GLPK = re.compile(r"^\* Format: +(Free|Fixed) MPS", re.M)
_DOLLAR = re.compile(r"\s(\$\S*)")


class _LineError(Exception):
    """What is wrong with the line being read."""


def read_mps(path: Path, text: str) -> ParsedModel:
    """Reads the file as free MPS, and failing that as fixed MPS, whose names may hold spaces."""
    failures = []
    for split in (str.split, _fixed_fields):
        reader = _Reader(split)
        try:
            parsed = reader.read(text)
        except _LineError as error:
            failures.append((reader.line, str(error)))
            continue
        if _BY_GLPK.search(text):
            # GLPK alone does not negate the constant.
            parsed.constant = 0.0 - parsed.constant
            if not reader.has_sense:
                warn(
                    path,
                    "GLPK writes no sense into an MPS file, so the objective is read as one to "
                    "minimise. If it is not, add --with maximize=true.",
                )
        return parsed
    line, message = max(failures, key=lambda failure: failure[0] or math.inf)
    raise file_error(path, line, message)


def _fixed_fields(line: str) -> list[str]:
    fields = [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]
    if "".join("".join(fields).split()) != "".join(line.split()):
        raise _LineError("the fields are not in the columns of fixed MPS. Line them up.")
    return fields


def _number(word: str) -> float:
    if not _NUMBER.fullmatch(word):
        raise _LineError(f"{quoted(word)} is not a number.")
    return float(word.lower().replace("d", "e"))


class _Reader:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self.line: int | None = None
        self.has_sense = False
        self._split = split
        self._parsed = ParsedModel()
        self._objective = ""
        self._kinds: dict[str, str] = {}
        self._sides: dict[str, float] = {}
        self._ranges: dict[str, float] = {}
        self._sets: dict[str, str] = {}
        self._in_integers = False
        self._bounded: set[str] = set()
        self._bounded_below: set[str] = set()
        self._sections: dict[str, Callable[[list[str]], None]] = {
            "NAME": self._no_section,
            "OBJSENSE": self._sense,
            "OBJNAME": self._objective_name,
            **dict.fromkeys(("ROWS", *_MORE_ROWS), self._row),
            "COLUMNS": self._column,
            "RHS": lambda fields: self._sides.update(self._by_row("RHS", fields)),
            "RANGES": lambda fields: self._ranges.update(self._by_row("RANGES", fields)),
            "BOUNDS": self._bound,
        }

    def read(self, text: str) -> ParsedModel:
        section = "NAME"
        for self.line, line in numbered_lines(text):
            # PuLP writes the sense in a comment only.
            self._parsed.maximize |= line.startswith("*SENSE:Max")
            if not line.strip() or line.startswith("*"):
                continue
            first, *rest = line.split()
            heading = "" if line[0].isspace() else first.upper()
            if heading == "ENDATA":
                return self._finish()
            if heading in _NOT_LINEAR:
                raise _LineError(f"the section {heading} is not supported. Remove it.")
            if heading in _MORE_ROWS and len(rest) == 1:
                # Gurobi adds how lazy the rows are.
                section = heading
            elif heading in _ONE_LINE_SECTIONS or (heading in self._sections and not rest):
                section = heading
                if rest and heading != "NAME":
                    self._sections[section](rest)
            else:
                self._sections[section](
                    line.split() if section == "OBJSENSE" else self._split(self._uncommented(line))
                )
        self.line = None
        raise _LineError("it has no ENDATA. Check that the file is whole, and add that line.")

    def _uncommented(self, line: str) -> str:
        """A $ after the second field starts a comment, unless it starts a known name."""
        for match in _DOLLAR.finditer(line) if "$" in line else ():
            known = match[1] in self._kinds or match[1] in self._parsed.variables
            if not known and len(line[: match.start()].split(maxsplit=2)) >= 2:
                return line[: match.start()]
        return line

    def _no_section(self, fields: list[str]) -> None:
        raise _LineError(f"{quoted(fields[0])} is in no section. An MPS file starts with ROWS.")

    def _sense(self, fields: list[str]) -> None:
        if not re.fullmatch("(MAX|MIN)(IMI[SZ]E)?", " ".join(fields).upper()):
            raise _LineError(f"OBJSENSE is MAX or MIN, not {quoted(' '.join(fields))}.")
        self._parsed.maximize, self.has_sense = fields[0].upper().startswith("MAX"), True

    def _objective_name(self, fields: list[str]) -> None:
        self._objective = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[0].upper() not in ("N", "L", "G", "E"):
            raise _LineError("a line of ROWS holds N, L, G or E, and then a name.")
        kind, name = fields[0].upper(), fields[1]
        if name in self._kinds:
            raise _LineError(f"there are two rows {quoted(name)}. Rename one.")
        self._kinds[name] = kind
        self._parsed.rows[name] = ParsedRow()
        if kind == "N" and not self._objective:
            self._objective = name

    def _column(self, fields: list[str]) -> None:
        marker = [field.strip("'").upper() for field in fields[-2:]]
        if marker in (["MARKER", "INTORG"], ["MARKER", "INTEND"]):
            self._in_integers = marker[1] == "INTORG"
            return
        if len(fields) not in (3, 5):
            raise _LineError("a line of COLUMNS holds a variable, then one or two rows and values.")
        name = fields[0]
        self._parsed.variable(name).integer |= self._in_integers
        for row, value in self._pairs(fields[1:]):
            terms = self._parsed.rows[row].terms
            if name in terms:
                raise _LineError(f"{name} has two values in the row {row}. Remove one.")
            terms[name] = value

    def _pairs(self, fields: list[str]) -> Iterator[tuple[str, float]]:
        for row, value in zip(fields[::2], fields[1::2], strict=True):
            if row not in self._kinds:
                raise _LineError(f"there is no row {quoted(row)}. Add it to ROWS.")
            yield row, _number(value)

    def _by_row(self, section: str, fields: list[str]) -> Iterator[tuple[str, float]]:
        if not 2 <= len(fields) <= 5:
            raise _LineError(f"a line of {section} holds a name, then one or two rows and values.")
        named = len(fields) % 2
        if named:
            self._one_set(section, fields[0])
        return self._pairs(fields[named:])

    def _one_set(self, section: str, name: str) -> None:
        first = self._sets.setdefault(section, name)
        if name != first:
            raise _LineError(f"{section} has two sets, {first} and {name}. Keep one of them.")

    def _bound(self, fields: list[str]) -> None:
        kind, *names = fields
        kind, value = kind.upper(), 0.0
        if kind not in _WITH_VALUE + _WITHOUT_VALUE:
            kinds = listed(_WITH_VALUE + _WITHOUT_VALUE, "or")
            raise _LineError(f"the bound {quoted(kind)} is not supported. Use {kinds}.")
        spare_value = len(names) == 3 or (
            len(names) == 2 and names[1] not in self._parsed.variables
        )
        if names and (kind in _WITH_VALUE or (spare_value and _NUMBER.fullmatch(names[-1]))):
            value = _number(names.pop())
        if len(names) not in (1, 2):
            raise _LineError("a line of BOUNDS holds a kind, a name, a variable and a value.")
        if len(names) == 2:
            self._one_set("BOUNDS", names[0])
        if names[-1] not in self._parsed.variables:
            raise _LineError(f"there is no variable {quoted(names[-1])}. Add it to COLUMNS.")
        self._set_bound(names[-1], kind, value)

    def _set_bound(self, name: str, kind: str, value: float) -> None:
        variable = self._parsed.variables[name]
        lowers = {"LO": value, "LI": value, "FX": value, "FR": -math.inf, "MI": -math.inf, "BV": 0}
        uppers = {"UP": value, "UI": value, "FX": value, "FR": math.inf, "PL": math.inf, "BV": 1}
        self._bounded.add(name)
        if kind in lowers:
            self._bounded_below.add(name)
        elif uppers[kind] < 0 and name not in self._bounded_below:
            variable.lower = -math.inf
        variable.lower = lowers.get(kind, variable.lower)
        variable.upper = uppers.get(kind, variable.upper)
        variable.integer |= kind in ("LI", "UI", "BV")

    def _finish(self) -> ParsedModel:
        parsed = self._parsed
        if self._objective:
            if self._kinds.get(self._objective) != "N":
                raise _LineError(f"OBJNAME names {quoted(self._objective)}, which is no N row.")
            for name, factor in parsed.rows.pop(self._objective).terms.items():
                parsed.variables[name].objective = factor
            parsed.constant = 0.0 - self._sides.get(self._objective, 0.0)
        for name, row in parsed.rows.items():
            kind, side = self._kinds[name], self._sides.get(name, 0.0)
            span = self._ranges.get(name, 0.0 if kind == "E" else math.inf)
            if kind == "L" or (kind == "E" and span < 0):
                row.lower, row.upper = -math.inf if math.isinf(span) else side - abs(span), side
            elif kind != "N":
                row.lower, row.upper = side, math.inf if math.isinf(span) else side + abs(span)
        for name, variable in parsed.variables.items():
            if variable.integer and name not in self._bounded:
                variable.upper = 1.0
        return parsed
