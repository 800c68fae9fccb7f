"""The details of a workbook, in one form for all formats."""

from __future__ import annotations

import collections
import re
from typing import NamedTuple
from xml.etree import ElementTree

from prodplan.domain.limits import MAX_CELLS

NO_RESULT = "its formula has no saved result. Open the workbook, and save it again."
_NEVER_WORKED_OUT = (
    "its formula was never worked out: a program saved it with a stand-in for its result. Open "
    "the workbook, recalculate it (Ctrl+Alt+F9, or Ctrl+Shift+F9 in LibreOffice) and save it, or "
    "type the value."
)
_POSITIVE = r"\(*(0\.0*)?[1-9][\d.]*\)*"
_NEVER_ZERO = re.compile(rf"{_POSITIVE}([+*/]{_POSITIVE})*")
# A digit, quoted or escaped text, or a sign that stands for itself.
_FORMAT_PART = re.compile(r'(0)|"([^"]*)"|\\(.)|([- ])')


class At(NamedTuple):
    """A cell. All three count from 0."""

    sheet: int
    row: int
    column: int


class Details:
    def __init__(self) -> None:
        self.failed: dict[int, dict[At, str]] = collections.defaultdict(dict)
        """By sheet, what is wrong with a cell that calamine gives as a blank or as 0."""
        self.formats: dict[int, dict[At, str]] = collections.defaultdict(dict)
        """By sheet, the formats that may make a number a name, as 00000 does."""
        self.merged: dict[int, list[tuple[tuple[int, int], ...]]] = collections.defaultdict(list)
        self.by_program = False
        """Whether the file shows that what saved it works out no formulas."""
        self.doubtful: At | None = None
        """The first formula whose saved 0 may or may not be its result."""
        self._zeros: dict[At, str] = {}
        self._has_results = False
        self._widths: dict[tuple[int, int], int] = {}
        self._span = 0

    def add_failure(self, at: At, message: str) -> None:
        self.failed[at.sheet][at] = message
        self._count(max(1, at.column - self._widths.get(at[:2], 0)))
        self._widths[at[:2]] = at.column

    def add_error(self, at: At, error: str | None) -> None:
        message = f"the cell shows {error or 'an error'}. Mend its formula, or type the value."
        self.add_failure(at, message)

    def add_formula(self, at: At, is_zero: bool, formula: str = "") -> None:
        if is_zero:
            self._zeros[at] = formula
            self._count(1)
        else:
            self._has_results = True

    def judge_zeros(self) -> None:
        """A program that writes a formula saves 0 for it, unless it is told the result."""
        wrong = {at for at, formula in self._zeros.items() if _NEVER_ZERO.fullmatch(formula)}
        if (self.by_program or wrong) and not self._has_results:
            wrong = set(self._zeros)
        for at in wrong:
            self.failed[at.sheet][at] = _NEVER_WORKED_OUT
        if self.by_program or wrong or (len(self._zeros) > 1 and not self._has_results):
            self.doubtful = min(self._zeros.keys() - wrong, default=None)

    def _count(self, cells: int) -> None:
        self._span += cells
        if self._span > MAX_CELLS:
            raise ValueError(f"its errors and formulas span over {MAX_CELLS:,} cells")


def is_name_format(code: str) -> bool:
    """Whether a number format pads or labels a whole number, as 00000 and "P-"000 do."""
    return code != "0" and "0" in code and not _FORMAT_PART.sub("", code)


def formatted(number: int, code: str) -> str:
    """A whole number as such a format shows it."""
    parts = _FORMAT_PART.findall(code)
    places = sum(bool(zero) for zero, *_ in parts)
    digits = str(number).zfill(places)
    # The first place takes the digits that the others have no room for.
    spare = len(digits) - places + 1
    pieces = iter([digits[:spare], *digits[spare:]])
    return "".join(next(pieces) if zero else "".join(text) for zero, *text in parts).strip()


def local(name: str) -> str:
    """An XML name without its namespace."""
    return name.rpartition("}")[2]


def attributes(element: ElementTree.Element) -> dict[str, str]:
    return {local(name): value for name, value in element.items()}
