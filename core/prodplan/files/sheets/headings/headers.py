"""A header of two rows, read as one."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from prodplan.files.sheets.cells.grid import Cell, Row
from prodplan.files.sheets.cells.periods import periods_of
from prodplan.files.sheets.cells.values import is_number, text_of
from prodplan.files.sheets.headings.units import is_unit


def captions(upper: Row, lower: Row) -> list[str]:
    """The text above each column. It reaches right over the blanks that a merge leaves."""
    found, caption = [], ""
    for at in range(max(len(upper.cells), len(lower.cells))):
        caption = text_of(upper.at(at)) or caption
        found.append(caption)
    return found


def continues(upper: Row, lower: Row, key_at: int) -> bool:
    """Whether the lower row is more of the header, and no record that lacks its name."""
    if lower.at(key_at) not in (None, upper.at(key_at)):
        return False
    numbers = [at for at in lower.filled() if is_number(lower.cells[at])]
    return not numbers or any(not text_of(upper.at(at)) for at in numbers[1:2])


def period_header(upper: Row, lower: Row, key_at: int, labels: Sequence[str]) -> Row:
    """Of the two rows and their joins, the one that tells the most periods apart."""
    above = captions(upper, lower)

    def joined(join: Callable[[str, Cell], Cell]) -> list[Cell]:
        return [
            upper.at(at) if lower.at(at) is None else join(above[at], lower.at(at))
            for at in range(len(above))
        ]

    choices = [
        joined(lambda _, below: below),
        joined(lambda caption, below: caption or below),
        joined(lambda caption, below: f"{caption} {text_of(below)}".strip()),
        joined(lambda caption, below: f"{text_of(below)} {caption}".strip()),
    ]
    for cells in choices:
        cells[key_at] = None
    best = max(choices, key=lambda row: (len(periods_of(row, labels)), len({*map(text_of, row)})))
    return Row(lower.number, best)


def field_header(upper: Row, lower: Row, is_field: Callable[[Cell], bool]) -> Row:
    """Each column under the heading that names a field: "Setup" over "time" is `setup_time`."""
    cells: list[Cell] = []
    for at, caption in enumerate(captions(upper, lower)):
        above, below = upper.at(at), lower.at(at)
        if below is None or below == above:
            cells.append(above)
        elif is_field(above) and is_unit(below):
            cells.append(f"{above} ({below.strip('()[]')})")
        else:
            joins = (below, f"{caption} {text_of(below)}", f"{text_of(below)} {caption}")
            cells.append(next(filter(is_field, joins), below))
    return Row(lower.number, cells)
