"""Finds the header, the side and the cells of a from-to matrix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from prodplan.domain.errors import Fault
from prodplan.domain.records.schema import Column, columns_of
from prodplan.domain.spelling import words_of
from prodplan.files.sheets.cells.grid import (
    Cell,
    Row,
    Sheet,
    fold,
    is_notes,
    warn,
    warn_of_ignored_column,
)
from prodplan.files.sheets.cells.values import text_of
from prodplan.files.sheets.cells.vocabulary import FROM_HEADINGS, TO_HEADINGS, is_total, term_of
from prodplan.files.sheets.headings.columns import NO_HEADING, holds_numbers
from prodplan.files.sheets.headings.layout import matrix_columns
from prodplan.files.sheets.headings.table_header import HEADER_ROWS
from prodplan.files.sheets.headings.units import splits

_SIDE_COLUMNS = 4
"""How far right the names down the side are looked for."""


class Matrix(NamedTuple):
    sheet: Sheet
    field: str | None
    """The field of its cells, where the sheet is named after one."""
    titles: list[Cell]
    """The sheet's name, and the text above and in the corner."""
    header: Row
    body: list[Row]
    names: dict[int, str]
    """The fields that have a column, by position: the one down the side, and such as a machine."""
    across: str
    """The field across the top."""
    positions: list[int]


def is_list(sheet: Sheet, table: Column) -> bool:
    """Whether the sheet has a header of fields and a row a record, and so is no matrix."""
    assert table.spec.matrix
    side, across = map(fold, table.spec.matrix)
    values = {fold(column.name) for column in matrix_columns(table)}
    for row, below in zip(sheet.rows[:HEADER_ROWS], [*sheet.rows[1:], Row(0, [])], strict=False):
        bare = (name for cell in row.cells for name in (cell, *dict(splits(cell))))
        headings = set(map(fold, bare))
        side_at = next(
            (at for at in row.filled() if fold(row.at(at)) in {side, *FROM_HEADINGS}), None
        )
        has_top = not headings.isdisjoint({across, *TO_HEADINGS})
        # "From" and "To" may also be captions, above a blank corner and the names.
        if side_at is not None and below.cells and below.at(side_at) in (None, row.at(side_at)):
            continue
        if (side_at is not None) + has_top + len(headings & values) > 1:
            return True
    return False


def matrix_of(
    sheet: Sheet, title: str, table: Column, field: str | None, faults: list[Fault]
) -> Matrix | None:
    assert table.spec.matrix
    side, across = table.spec.matrix
    others = {fold(name): name for name in columns_of(table.type)}
    for name in (side, across, *(column.name for column in matrix_columns(table))):
        del others[fold(name)]
    start, side_at = _corner(sheet.rows, set(others))
    header, body = sheet.rows[start], sheet.rows[start + 1 :]
    names = {at: others[fold(cell)] for at, cell in enumerate(header.cells) if fold(cell) in others}
    positions = _positions(sheet, header, body, side_at, {side_at, *names}, faults)
    if not (body and positions):
        message = (
            f"it is no matrix. Put each {side} down the side, and each {across} across the top."
        )
        faults.append(Fault(message, place=sheet.place))
        return None
    if _is_transposed(sheet, start, side_at):
        message = f"by its captions, each row is read as a {across} and each column as a {side}."
        warn(sheet.column_place(header, side_at), message)
        side, across = across, side
    titles = [title, header.at(side_at), *(x for row in sheet.rows[:start] for x in row.cells)]
    matrix = Matrix(sheet, field, titles, header, body, {side_at: side, **names}, across, positions)
    return _without_totals(matrix, side_at)


def _without_totals(matrix: Matrix, side_at: int) -> Matrix:
    """Only a last row or column can be a total, since an item may have that name."""
    sheet, header, body, positions = matrix.sheet, matrix.header, matrix.body, matrix.positions
    if is_total(header.at(positions[-1])):
        warn_of_ignored_column(sheet, header, positions[-1])
        positions = positions[:-1]
    if is_total(body[-1].at(side_at)):
        warn(sheet.row_place(body[-1]), "this row is a total, so it is ignored.")
        body = body[:-1]
    return matrix._replace(body=body, positions=positions)


def _corner(rows: Sequence[Row], others: set[str]) -> tuple[int, int]:
    """The header's index and the side's position: where the most names stand in both."""
    margin = min(row.filled()[0] for row in rows)
    scores = {}
    for at in range(margin, margin + _SIDE_COLUMNS):
        last_rows = {text_of(row.at(at)): index for index, row in enumerate(rows)} | {"": -1}
        last = max(last_rows.values())
        for start, row in enumerate(rows[:HEADER_ROWS]):
            tops = {text_of(cell) for cell in row.cells[at + 1 :]} - {""}
            shared = sum(last_rows.get(name, -1) > start for name in tops)
            if fold(row.at(at)) not in others and start < last:
                scores[start, at] = (shared, len(tops), -start, -at)
    return max(scores, key=scores.__getitem__, default=(0, margin))


def _positions(
    sheet: Sheet, header: Row, body: list[Row], side_at: int, named: set[int], faults: list[Fault]
) -> list[int]:
    """The columns that hold values."""
    positions = []
    filled = {at for row in (header, *body) for at in row.filled()} - named
    numeric = holds_numbers(body, filled)
    for at in sorted(filled):
        heading = header.at(at)
        if at > side_at and heading is not None and not is_notes(heading):
            positions.append(at)
        elif at > side_at and heading is None and at in numeric:
            faults.append(Fault(NO_HEADING, place=sheet.column_place(header, at)))
        elif any(
            row.at(at) is not None and term_of(row.at(at)) not in FROM_HEADINGS for row in body
        ):
            warn_of_ignored_column(sheet, header, at)
    return positions


def _is_transposed(sheet: Sheet, start: int, side_at: int) -> bool:
    """Whether "from" stands over the columns, or the corner reads "to / from"."""
    above = (term_of(cell) for row in sheet.rows[:start] for cell in row.cells[side_at + 1 :])
    corner = words_of(text_of(sheet.rows[start].at(side_at)))
    words = [each in TO_HEADINGS for each in corner if each in FROM_HEADINGS | TO_HEADINGS]
    return words == [True, False] or not FROM_HEADINGS.isdisjoint(above)
