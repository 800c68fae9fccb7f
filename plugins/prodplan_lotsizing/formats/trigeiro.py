"""The instance files of Trigeiro, Thomas and McClain (1989).

A file holds: items and periods; a constant 1; the capacity; a row an item of unit time, holding
cost, setup time and setup cost; the demand, a row a period in blocks of at most 15 items; and a
footer of text.
"""

import re
from pathlib import Path
from typing import Any

from prodplan_lotsizing.formats.rows import Rows

_OPENING = re.compile(r"\s*\d{1,12}[ \t]+\d{1,12}\s*\n\s*1\.?\s*\n\s*[\d.]+\s*\n")
_ITEMS_A_BLOCK = 15
_ITEM_FIELDS = ("unit_time", "holding_cost", "setup_time", "setup_cost")


def recognises(path: Path, head: str) -> bool:
    return _OPENING.match(head) is not None


def read(path: Path, text: str) -> dict[str, Any]:
    rows = Rows(path, text)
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
    rows.finish("there is more demand than the first line announces.")
    return {
        "problem": "lot-sizing",
        "name": path.stem,
        "periods": periods,
        "carry_over": "none",
        "items": items,
        "machines": [{"name": "M1", "capacity": capacity}],
    }
