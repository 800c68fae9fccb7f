"""The instance files of Trigeiro, Thomas and McClain (1989).

A file holds: items and periods; a constant 1; the capacity; a row an item of unit time, holding
cost, setup time and setup cost; the demand, a row a period in blocks of at most 15 items; and a
footer of text.
"""

import re
from pathlib import Path
from typing import Any

from prodplan import Fault, InputError

_OPENING = re.compile(r"\s*\d{1,12}[ \t]+\d{1,12}\s*\n\s*1\.?\s*\n\s*[\d.]+\s*\n")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_ITEMS_A_BLOCK = 15
_ITEM_FIELDS = ("unit_time", "holding_cost", "setup_time", "setup_cost")


def recognises(path: Path, head: str) -> bool:
    return _OPENING.match(head) is not None


class _Rows:
    """The file's rows of numbers. A row of the wrong length would shift all that follows."""

    def __init__(self, path: Path, text: str) -> None:
        self._path = path
        lines = enumerate(text.splitlines(), 1)
        self._lines = ((at, line.split()) for at, line in lines if line.strip())

    def take(self, count: int, what: str) -> list[float]:
        at, words = next(self._lines, (0, []))
        if not words:
            raise self._error(at, f"the file ends before {what}. Check its first line.")
        if bad := next((word for word in words if not _NUMBER.fullmatch(word)), None):
            raise self._error(at, f'"{bad[:40]}" is not a number, and this line is {what}.')
        if len(words) != count:
            raise self._error(at, f"{what} needs {count} numbers, and the line has {len(words)}.")
        return [float(word) for word in words]

    def finish(self) -> None:
        at, words = next(self._lines, (0, []))
        if words and _NUMBER.fullmatch(words[0]):
            raise self._error(at, "there is more demand than the first line announces.")

    def _error(self, line: int, message: str) -> InputError:
        return InputError(Fault(message, source=f"{self._path}{f', line {line}' if line else ''}"))


def read(path: Path, text: str) -> dict[str, Any]:
    rows = _Rows(path, text)
    item_count, periods = map(int, rows.take(2, "the numbers of items and periods"))
    rows.take(1, "the constant 1")
    [capacity] = rows.take(1, "the capacity")
    items: list[dict[str, Any]] = []
    for number in range(1, item_count + 1):
        values = rows.take(len(_ITEM_FIELDS), f"the data of item {number}")
        fields = dict(zip(_ITEM_FIELDS, values, strict=True))
        items.append({"name": f"P{number}", "demand": [], **fields})
    for first in range(0, item_count, _ITEMS_A_BLOCK):
        block = items[first : first + _ITEMS_A_BLOCK]
        for period in range(1, periods + 1):
            demands = rows.take(len(block), f"the demand of period {period}")
            for item, demand in zip(block, demands, strict=True):
                item["demand"].append(demand)
    rows.finish()
    return {
        "problem": "lot-sizing",
        "name": path.stem,
        "periods": periods,
        "carry_over": "none",
        "items": items,
        "machines": [{"name": "M1", "capacity": capacity}],
    }
