"""The details of an xls file."""

from __future__ import annotations

import struct
from collections.abc import Iterator

from prodplan.files.sheets.books.details.found import At, Details, is_name_format

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 42: "#N/A"}
_END, _SHEET, _FORMULA, _TRUTH_OR_ERROR = 0x0A, 0x85, 0x06, 0x205
_FORMAT, _STYLE, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS = 0x41E, 0xE0, 0x203, 0x27E, 0xBD
# A result that is no number ends so, and its first byte says what it is.
_NO_NUMBER, _AN_ERROR, _NO_TEXT = b"\xff\xff", 2, 3


def read(content: bytes, details: Details) -> None:
    stream = _workbook_stream(content)
    book = list(_records(stream, 0))
    formats = _name_formats(book)
    starts = (body[:4] for kind, body in book if kind == _SHEET)
    results = set()
    for sheet, start in enumerate(starts):
        for kind, body in _records(stream, int.from_bytes(start, "little")):
            if kind not in (_TRUTH_OR_ERROR, _FORMULA, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS):
                continue
            at = At(sheet, *struct.unpack_from("<HH", body))
            if kind == _TRUTH_OR_ERROR and body[7]:
                details.add_error(at, _ERRORS.get(body[6]))
            elif kind == _FORMULA:
                results.add(result := body[6] if body[12:14] == _NO_NUMBER else None)
                if result == _AN_ERROR:
                    details.add_error(at, _ERRORS.get(body[8]))
                else:
                    details.add_formula(at, result == _NO_TEXT or not any(body[6:14]))
            styles = range(4, len(body) - 2, 6) if kind == _SHORT_NUMBERS else [4]
            for across, offset in enumerate(styles if formats else (), at.column):
                if code := formats.get(struct.unpack_from("<H", body, offset)[0]):
                    details.formats[sheet][at._replace(column=across)] = code
    # In this format, programs save empty text for every formula.
    details.by_program = results == {_NO_TEXT}


def _name_formats(book: list[tuple[int, bytes]]) -> dict[int, str]:
    """By the number of the style."""
    codes = {
        body[:2]: body[5:].decode("utf-16-le" if body[4] & 1 else "latin-1", "replace")
        for kind, body in book
        if kind == _FORMAT and len(body) > 5
    }
    used = (codes.get(body[2:4], "") for kind, body in book if kind == _STYLE)
    return {style: code for style, code in enumerate(used) if is_name_format(code)}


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


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length
