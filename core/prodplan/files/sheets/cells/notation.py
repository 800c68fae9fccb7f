"""Numbers as people write them: decimal commas, thousands separators, percent and currency."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterable
from typing import Any

import attrs

from prodplan.domain.wording import quoted

_DRESSED = re.compile(
    r"(?P<sign>[-+]?)(?:[$€£¥] ?)?(?P<second_sign>-?)(?P<digits>[.,]?\d(?:[\d.,' ]*[\d.,])?)"
    r"(?P<exponent>[eE][-+]?\d{1,3})? ?(?:(?P<percent>%)|[$€£¥])?",
    re.ASCII,
)
_FULL_WIDTH = {ord(plain) + 0xFEE0: ord(plain) for plain in "0123456789.,%+-"}
_LOOKALIKES = str.maketrans("\u2212\u2019\xa0\u202f\u2009", "-'   ") | _FULL_WIDTH
_WITH_MARK = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<gap>[{other}' ])\d{{3}}((?P=gap)\d{{3}})*"
        rf"|[1-9]\d?(,\d\d)+,\d{{3}}(?!,))(?P<fraction>[{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}
_LONGEST = 400


def readings(text: str) -> dict[str, float]:
    """The number that this text is, for each decimal mark under which it is one."""
    match = _DRESSED.fullmatch(text.translate(_LOOKALIKES)) if len(text) < _LONGEST else None
    if not match or (match["sign"] and match["second_sign"]):
        return {}
    sign = match["sign"] or match["second_sign"]
    exponent = int((match["exponent"] or "e0")[1:]) - 2 * bool(match["percent"])
    found = {}
    for mark, pattern in _WITH_MARK.items():
        if parts := pattern.fullmatch(match["digits"]):
            whole, fraction = re.sub(r"\D", "", parts[1]), (parts["fraction"] or "")[1:]
            found[mark] = float(f"{sign}{whole or 0}.{fraction}e{exponent}")
    return found


def marks_in(rows: Iterable[list[Any]]) -> set[str]:
    """The decimal marks that some number in these rows proves. A row's first cell is a name."""
    texts = {cell for cells in rows for cell in cells[1:] if type(cell) is str}
    found = (readings(text) for text in texts if "." in text or "," in text)
    return {next(iter(each)) for each in found if len(each) == 1}


@attrs.define(slots=False)
class Notation:
    """Decides what 1,234 and 1.234 mean on one sheet, from its other numbers and its separator.

    `evidence` gives the proven marks, and is asked only once such a number turns up.
    """

    separator: str
    evidence: Callable[[], set[str]]
    warn: Callable[[str], None]
    _warned: bool = False

    @functools.cached_property
    def _marks(self) -> set[str]:
        return self.evidence()

    def number(self, text: str) -> float | None:
        """The number, or None for text that is not one. Raises ValueError where it may be two."""
        if text.isascii() and text.isdigit():
            return float(text)
        found = readings(text)
        if len(set(found.values())) < 2:
            return next(iter(found.values()), None)
        mark = self._decimal_mark(text, found)
        if mark is None:
            small, large = (f"{value:.15g}" for value in sorted(found.values(), key=abs))
            raise ValueError(
                f"{quoted(text)} is ambiguous: it is {small} or {large}, as its mark is a decimal "
                "or a thousands separator. Remove the separator, or add a 0 to the decimals."
            )
        return found[mark]

    def _decimal_mark(self, text: str, found: dict[str, float]) -> str | None:
        written = "." if "." in text else ","
        if self.separator == ",":
            # Programs that put commas between cells write decimal points, whatever people add.
            return None if "," in self._marks else "."
        if self._marks:
            return next(iter(self._marks)) if len(self._marks) == 1 else None
        usual = "," if self.separator == ";" else "."
        if written != usual or (usual == "." and text.endswith("0")):
            return None
        if not self._warned:
            self._warned = True
            mark = "comma" if usual == "," else "point"
            self.warn(
                f"{quoted(text)} is read as {found[usual]:.15g}, with a decimal {mark}. "
                "If that is a thousands separator, remove it."
            )
        return usual
