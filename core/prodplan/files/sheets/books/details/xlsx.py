"""The details of an xlsx file."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from prodplan.files.sheets.books.details.found import (
    NO_RESULT,
    At,
    Details,
    attributes,
    is_name_format,
    local,
)

# An error or a formula. Plain text is found many times faster than a pattern.
_SUSPECT = (b'"e"', b"'e'", b"<f>", b"<f ", b"<f/", b":f>", b":f ", b":f/")
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d+)")


def read(archive: zipfile.ZipFile, details: Details) -> None:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def part(name: str) -> bytes:
        return archive.read(parts[name.lower()])

    def targets(folder: str, name: str) -> Iterator[tuple[dict[str, str], str]]:
        for link in ElementTree.fromstring(part(posixpath.join(folder, "_rels", f"{name}.rels"))):
            target = posixpath.join("/", folder, link.get("Target", ""))
            yield link.attrib, posixpath.normpath(target).lstrip("/")

    main = next(to for link, to in targets("", "") if link["Type"].endswith("officeDocument"))
    links = list(targets(*posixpath.split(main)))
    paths = {link["Id"]: to for link, to in links}
    styles = [to for link, to in links if link["Type"].endswith("/styles") and to.lower() in parts]
    formats = _name_formats(ElementTree.fromstring(part(styles[0]))) if styles else {}
    book = ElementTree.fromstring(part(main))
    # It asks the spreadsheet that opens it to work everything out.
    details.by_program = any(
        each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr")
    )
    for index, sheet in enumerate(book.iterfind(".//{*}sheet")):
        xml = part(paths[attributes(sheet)["id"]])
        signs = [
            *_SUSPECT,
            *(f"s={mark}{style}{mark}".encode() for style in formats for mark in "'\""),
        ]
        if "0" in formats or (signs := [each for each in signs if each in xml]):
            for at, cell in _cells(index, xml if "0" in formats else _rows_with(signs, xml)):
                _note(at, cell, details)
                if code := formats.get(cell.get("s", "0")):
                    details.formats[index][at] = code


def _name_formats(styles: ElementTree.Element) -> dict[str, str]:
    """By the number of the style."""
    declared = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in declared}
    used = (codes.get(each.get("numFmtId"), "") for each in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(style): code for style, code in enumerate(used) if is_name_format(code)}


def _rows_with(signs: list[bytes], xml: bytes) -> bytes:
    """The sheet less its other rows, so that one sum under a long list costs little."""
    first, *others = xml.split(b"</row>")
    if not others or xml.count(b'<row r="') != xml.count(b"<row ") + xml.count(b"<row>"):
        return xml
    kept = (row for row in others[:-1] if any(sign in row for sign in signs))
    return b"</row>".join([first, *kept, others[-1]])


def _cells(sheet: int, xml: bytes) -> Iterator[tuple[At, ElementTree.Element]]:
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 1)), 0
        for cell in element:
            column += 1
            if reference := _REFERENCE.fullmatch(cell.get("r", "")):
                letters = reversed(reference[1])
                column = sum((ord(letter) - 64) * 26**at for at, letter in enumerate(letters))
            yield At(sheet, row - 1, column - 1), cell
        element.clear()


def _note(at: At, cell: ElementTree.Element, details: Details) -> None:
    inside, kind = {local(each.tag): each.text for each in cell}, cell.get("t", "n")
    if kind == "e":
        details.add_error(at, inside.get("v"))
    elif "f" in inside and kind == "n" and not inside.get("v"):
        details.add_failure(at, NO_RESULT)
    elif "f" in inside:
        details.add_formula(at, kind == "n" and inside.get("v") in ("0", "0.0"), inside["f"] or "")
