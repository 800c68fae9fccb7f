"""The columns that other systems head with other words, such as "Material" for `item`."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.files.sheets.cells.grid import Cell, Row, is_notes
from prodplan.files.sheets.cells.names import Names
from prodplan.files.sheets.cells.values import is_number, text_of
from prodplan.files.sheets.cells.vocabulary import FIELD_WORDS, NAME_WORDS, Words, term_of
from prodplan.files.sheets.headings.units import splits

_ROWS_SAMPLED = 500


def words_for(table: Column) -> dict[Column, Words]:
    """The other words for a table's required fields, and for a name that is not its key."""
    found: dict[Column, Words] = {}
    for name, column in columns_of(table.type).items():
        words = FIELD_WORDS.get(name) if column.required and column.shape == "scalar" else None
        if column.is_period and column.required:
            words = FIELD_WORDS["due" if column.takes_date else "period"]
        elif name == "name" != key_of(table.type):
            words = NAME_WORDS.get(table.name)
        found |= {column: words} if words else {}
    return found


def is_called(heading: Cell, terms: Collection[str], column: Column) -> bool:
    """Only a number's heading has a unit without brackets: "Order item" is not "Order"."""
    bare = (name for name, _ in splits(heading) if column.type is float or heading[-1] in ")]")
    return not is_notes(heading) and any(term_of(each) in terms for each in (heading, *bare))


def naming(positions: Sequence[int], body: Sequence[Row], known: Names) -> list[int]:
    """Those of these columns that name the known records, unless another does so far more often."""
    counts = {
        at: sum(known.padded(text_of(row.at(at))) in known for row in body[:_ROWS_SAMPLED])
        for at in (positions if known else ())
    }
    return [at for at, count in counts.items() if 2 * count > max(counts.values())]


class Candidates(NamedTuple):
    """The columns that may hold one field. There is a conflict where more than one is left."""

    positions: list[int]
    is_guess: bool


def candidates(
    column: Column,
    words: Words,
    header: Row,
    body: Sequence[Row],
    own: list[int],
    unknown: Sequence[int],
    known: Names,
) -> Candidates:
    """`own` has the column that is headed by the field's name, if there is one."""
    if own and column.is_period and not column.takes_date:
        # A date beside a period only says when that is.
        return Candidates(own, is_guess=False)
    sure, likely = ([at for at in unknown if is_called(header.at(at), x, column)] for x in words)
    fits = is_number if column.type is float else bool
    fitting = naming([*own, *sure, *likely], body, known) or [
        at for at in (*own, *sure, *likely) if any(fits(row.at(at)) for row in body)
    ]
    tiers = ([at for at in tier if at in fitting] for tier in ([*own, *sure], likely))
    found = next(filter(None, tiers), own or sure[:1] or likely[:1])
    if own and not known and column.spec.refers_to:
        found = own
    if len(found) > 1:
        # Columns that say the same do not compete.
        texts = {tuple(text_of(row.at(at)) for row in body): at for at in reversed(found)}
        found = sorted(texts.values())
    is_guess = bool(found) and (found[0] not in (*own, *sure) or (bool(own) and found != own))
    return Candidates(found, is_guess)
