"""Finds the cells that show an error such as #N/A, or hold a formula that was never worked out.

calamine gives both as blanks, and a blank in a demand is 0.
"""

from __future__ import annotations

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import TypeAlias
from xml.etree import ElementTree

from prodplan.domain.limits import MAX_CELLS

Found: TypeAlias = Iterator[tuple[int, int, int, str]]
"""The sheet's index, the row and the column, all from 0, and the message."""

_NO_RESULT = "its formula has no saved result. Open the workbook, and save it again."
_SUSPECT = re.compile(rb"""t=["']e["']|[<:]f[ />]""")
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d+)")
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 42: "#N/A"}
_XLS_END, _XLS_SHEET, _XLS_FORMULA, _XLS_TRUTH_OR_ERROR = 0x0A, 0x85, 0x06, 0x205


def failed_cells(content: bytes) -> dict[int, dict[tuple[int, int], str]]:
    """What is wrong with each such cell, by sheet and then by row and column."""
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        found = _in_ods(archive) if "content.xml" in archive.namelist() else _in_xlsx(archive)
    else:
        found = _in_xls(_workbook_stream(content))
    failed: dict[int, dict[tuple[int, int], str]] = {}
    widths: dict[tuple[int, int], int] = {}
    span = 0
    for sheet, row, column, message in found:
        failed.setdefault(sheet, {})[row, column] = message
        span += max(1, column - widths.get((sheet, row), 0))
        widths[sheet, row] = column
        if span > MAX_CELLS:
            raise ValueError(f"its errors span over {MAX_CELLS:,} cells")
    return failed


def _shows(error: str | None) -> str:
    return f"the cell shows {error or 'an error'}. Mend its formula, or type the value."


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _in_xlsx(archive: zipfile.ZipFile) -> Found:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def part(name: str) -> bytes:
        return archive.read(parts[name.lower()])

    def targets(folder: str, name: str) -> Iterator[tuple[dict[str, str], str]]:
        for link in ElementTree.fromstring(part(posixpath.join(folder, "_rels", f"{name}.rels"))):
            target = posixpath.join("/", folder, link.get("Target", ""))
            yield link.attrib, posixpath.normpath(target).lstrip("/")

    main = next(to for link, to in targets("", "") if link["Type"].endswith("officeDocument"))
    paths = {link["Id"]: to for link, to in targets(*posixpath.split(main))}
    sheets = (
        each for each in ElementTree.fromstring(part(main)).iter() if _local(each.tag) == "sheet"
    )
    for index, sheet in enumerate(sheets):
        xml = part(paths[_attributes(sheet)["id"]])
        if _SUSPECT.search(xml):
            yield from ((index, *each) for each in _in_xlsx_sheet(xml))


def _in_xlsx_sheet(xml: bytes) -> Iterator[tuple[int, int, str]]:
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if _local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 1)), 0
        for cell in element:
            column += 1
            if reference := _REFERENCE.fullmatch(cell.get("r", "")):
                letters = reversed(reference[1])
                column = sum((ord(letter) - 64) * 26**at for at, letter in enumerate(letters))
            inside = {_local(each.tag): each.text for each in cell}
            if cell.get("t") == "e":
                yield row - 1, column - 1, _shows(inside.get("v"))
            elif "f" in inside and not inside.get("v") and cell.get("t", "n") == "n":
                yield row - 1, column - 1, _NO_RESULT
        element.clear()


def _in_ods(archive: zipfile.ZipFile) -> Found:
    xml = archive.read("content.xml")
    if b"formula=" not in xml:
        return
    sheet = row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if _local(element.tag) == "table":
            sheet, row = sheet + 1, 0
        elif _local(element.tag) == "table-row":
            rows, column = int(_attributes(element).get("number-rows-repeated", 1)), 0
            for cell in element:
                about = _attributes(cell)
                columns = int(about.get("number-columns-repeated", 1))
                # LibreOffice's own value-type follows the standard's, and wins here.
                kind = about.get("value-type", "string" if len(cell) else "error")
                if "formula" in about and kind == "error":
                    shown = "".join(cell.itertext()).strip()
                    message = _shows(shown) if shown else _NO_RESULT
                    for down in range(row, row + rows):
                        yield from ((sheet, down, column + at, message) for at in range(columns))
                column += columns
            row += rows
            element.clear()


def _workbook_stream(content: bytes) -> bytes:
    """The records of an xls file, put together from the sectors of its compound document."""
    size = 1 << content[30]
    directory, _, cutoff, small_table, _, more_tables = struct.unpack_from("<6I", content, 48)

    def numbers(data: bytes) -> list[int]:
        return [number for (number,) in struct.iter_unpack("<I", data)]

    def chain(data: bytes, step: int, table: list[int], at: int) -> bytes:
        pieces: list[bytes] = []
        while at < len(table) and len(pieces) * step <= len(data):
            pieces.append(data[at * step : (at + 1) * step])
            at = table[at]
        return b"".join(pieces)

    sectors, tables = content[size:], numbers(content[76:512])
    while more_tables * size < len(sectors) and len(tables) * size < len(content):
        *listed, more_tables = numbers(sectors[more_tables * size : (more_tables + 1) * size])
        tables += listed
    table = numbers(b"".join(sectors[at * size : (at + 1) * size] for at in tables))
    entries = list(struct.iter_unpack("<64s52xII4x", chain(sectors, size, table, directory)))
    for name, start, length in entries:
        if name.decode("utf-16-le", "replace").partition("\0")[0].lower() in ("workbook", "book"):
            if length >= cutoff:
                return chain(sectors, size, table, start)
            small = chain(sectors, size, table, entries[0][1])
            return chain(small, 64, numbers(chain(sectors, size, table, small_table)), start)
    raise ValueError("it holds no sheets")


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == _XLS_END:
            return
        yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _in_xls(stream: bytes) -> Found:
    starts = (body[:4] for kind, body in _xls_records(stream, 0) if kind == _XLS_SHEET)
    for sheet, start in enumerate(starts):
        for kind, body in _xls_records(stream, int.from_bytes(start, "little")):
            if kind == _XLS_TRUTH_OR_ERROR and body[7]:
                code = body[6]
            elif kind == _XLS_FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                code = body[8]
            else:
                continue
            row, column = struct.unpack_from("<HH", body)
            yield sheet, row, column, _shows(_XLS_ERRORS.get(code))
