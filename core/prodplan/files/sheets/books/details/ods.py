"""The details of an ods file."""

from __future__ import annotations

import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from prodplan.files.sheets.books.details.found import NO_RESULT, At, Details, attributes, local

# Digits with a leading zero or with words, and no mark of decimals or thousands.
_NAME = re.compile(r'(?=0\d|.*[^\d ])[^.,"\\]+')


def read(archive: zipfile.ZipFile, details: Details) -> None:
    xml = archive.read("content.xml")
    # Every spreadsheet saves the widths of its columns.
    details.by_program = b"column-width" not in xml
    for first, rows, cell in _cells(xml):
        about = attributes(cell)
        if "value" not in about and "formula" not in about and not len(cell):
            continue
        down, across = (int(about.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            last = (first.row + down - 1, first.column + across - 1)
            details.merged[first.sheet].append((first[1:], last))
        shown = "".join("".join(each.itertext()) for each in cell.iterfind("{*}p")).strip()
        code = _format_of(shown, about)
        if code or "formula" in about:
            columns = int(about.get("number-columns-repeated", 1))
            for row, column in itertools.product(range(rows), range(columns)):
                at = At(first.sheet, first.row + row, first.column + column)
                if code:
                    details.formats[at.sheet][at] = code
                if "formula" in about:
                    _note_formula(at, about, shown if len(cell) else None, details)


def _cells(xml: bytes) -> Iterator[tuple[At, int, ElementTree.Element]]:
    """Each cell, with the number of rows that repeat it."""
    sheet = row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if local(element.tag) == "table":
            sheet, row = sheet + 1, 0
        elif local(element.tag) == "table-row":
            rows, column = int(attributes(element).get("number-rows-repeated", 1)), 0
            for cell in element:
                yield At(sheet, row, column), rows, cell
                column += int(attributes(cell).get("number-columns-repeated", 1))
            row += rows
            element.clear()


def _format_of(shown: str, about: dict[str, str]) -> str | None:
    """The format that shows a whole number as this name. The file holds both."""
    value = about.get("value", "").removesuffix(".0")
    if about.get("value-type") != "float" or not value.isdigit() or not _NAME.fullmatch(shown):
        return None
    if re.sub(r"\D", "", shown).lstrip("0") != value:
        return None
    return "".join("0" if each.isdigit() else f"\\{each}" for each in shown)


def _note_formula(at: At, about: dict[str, str], shown: str | None, details: Details) -> None:
    # LibreOffice's own value-type follows the standard's, and wins here.
    kind = about.get("value-type", "error" if shown is None else "string")
    if kind == "error" and shown:
        details.add_error(at, shown)
    elif kind == "error":
        details.add_failure(at, NO_RESULT)
    else:
        formula = about["formula"].rpartition("=")[2] if about["formula"].count("=") == 1 else ""
        details.add_formula(at, about.get("value") in ("0", "0.0"), formula)
