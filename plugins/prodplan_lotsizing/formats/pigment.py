"""The pigment sequencing files of CSPLib problem 58, by Houndji, Schaus, Wolsey and Deville.

A file holds: the periods; the items; a row of demand an item; the holding cost; the matrix of
changeover costs; and the optimum, or two bounds on it. One machine makes one unit a period.
"""

import re
from itertools import permutations
from pathlib import Path
from typing import Any

from prodplan_lotsizing.formats.rows import Rows

_OPENING = re.compile(r"\s*\d{1,12}[ \t\r]*\n\s*\d{1,12}[ \t\r]*\n\s*\d+[ \t]+\d")


def recognises(path: Path, head: str) -> bool:
    return _OPENING.match(head) is not None


def read(path: Path, text: str) -> dict[str, Any]:
    rows = Rows(path, text)
    periods, count = (
        rows.whole(rows.take(1, what)[0], what)
        for what in ("the number of periods", "the number of items")
    )
    demands = [rows.take(periods, f"the demand of item {i + 1}") for i in range(count)]
    [holding_cost] = rows.take(1, "the holding cost")
    # Some files have the matrix of a larger instance, of which the first items count.
    size = max(count, rows.ahead())
    costs = [rows.take(size, f"the changeover costs from item {i + 1}") for i in range(count)]
    for i in range(count, size):
        if rows.ahead() == size:
            rows.take(size, f"the changeover costs from item {i + 1}")
    if rows.ahead() in (1, 2):
        rows.take(1, "the optimum", or_more=True)
    rows.finish("there are more changeover costs than the second line announces.")
    shared = {"holding_cost": holding_cost, "min_lot": 1, "lot_multiple": 1}
    return {
        "problem": "lot-sizing",
        "name": path.stem,
        "periods": periods,
        "carry_over": "unlimited",
        "items": [{"name": f"P{i}", "demand": due, **shared} for i, due in enumerate(demands, 1)],
        "machines": [{"name": "M1", "capacity": 1}],
        "changeovers": [
            {"previous": f"P{i + 1}", "next": f"P{j + 1}", "cost": costs[i][j]}
            for i, j in permutations(range(count), 2)
        ],
    }
