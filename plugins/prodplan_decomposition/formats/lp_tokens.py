"""An LP file as sections of tokens."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from prodplan.toolkit import quoted
from prodplan_decomposition.formats.parsed import file_error, numbered_lines

_HEADING = re.compile(
    r"\s*(?:(?P<min>min(?:imi[sz]e|imum)?)|(?P<max>max(?:imi[sz]e|imum)?)"
    r"|(?P<rows>subject\s+to|such\s+that|s\.t\.|st\.?)|(?P<bounds>bounds?)"
    r"|(?P<more_rows>lazy\s+constraints(?:\s+\d\s*$)?|user\s+cuts)"
    r"|(?P<integers>gen(?:erals?)?|int(?:eger)?s?)|(?P<binaries>bin(?:s|ary|aries)?)"
    r"|(?P<other>semi-continuous|semis?|sos|general\s+constraints|pwlobj)"
    r"|(?P<end>end))(?:\s*:|(?=\s|$))(?!\s*(?:[:<>=]|free\s*$|constraints\b))",
    re.IGNORECASE,
)
# An index may hold any sign, and nobody subtracts as in 2027-03-01.
_INDEX = r"\[[^\s\[\]]*\]|\([^\s()]*\)"
_DATE = r"(?<=[0-9]{4})-[0-9]{2}-[0-9]{2}|(?<=[0-9])-[0-9]{2}-[0-9]{4}|-0[0-9]"
_LABEL = rf"(?<!\S)(?P<label>(?:{_INDEX}|[^\s:<>=])++)\s*:"
_COMPARE = r"(?P<compare><=?|>=?|=[<>=]?)"
_PIECE = re.compile(rf"{_LABEL}|{_COMPARE}|(?P<word>(?:{_INDEX}|[^\s<>=])++)")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<sign>[-+])"
    rf"|(?P<name>(?:\([^-+\s()]*\)|[^-+*^:.\[\]()])(?:{_INDEX}|{_DATE}|[^-+*^:])*+)|(?P<other>.)"
)
_BY_GUROBI = "\\ LP format - for model browsing"


class Token(NamedTuple):
    kind: str
    text: str
    line: int


Section = tuple[Token, list[Token]]
"""A heading, and what stands under it."""


def sections(path: Path, text: str) -> Iterator[Section]:
    found = _sections_of_pieces(path, text)
    words = _Words(path, found, by_gurobi=_BY_GUROBI in text)
    for heading, pieces in found:
        yield heading, [token for piece in pieces for token in words.tokens(piece)]


def _sections_of_pieces(path: Path, text: str) -> list[Section]:
    """The pieces are labels, comparisons, and the words between them."""
    found: list[Section] = []
    for at, whole_line in numbered_lines(text):
        line = whole_line.partition("\\")[0]
        match = _HEADING.match(line)
        if match and _opens_section(match, len(found)):
            if match.lastgroup == "end":
                return found
            found.append((Token(str(match.lastgroup), match[0].strip(), at), []))
            line = line[match.end() :]
        matches = ((str(each.lastgroup), each) for each in _PIECE.finditer(line))
        pieces = [Token(kind, each[kind], at) for kind, each in matches]
        if pieces and not found:
            message = f"an LP file starts with Minimize or Maximize, not {quoted(line.strip())}."
            raise file_error(path, at, message)
        if pieces:
            found[-1][1].extend(pieces)
    raise file_error(path, None, "it has no End. Check that the file is whole, and add that line.")


def _opens_section(match: re.Match[str], sections_before: int) -> bool:
    """A variable or a row may be called max, st or bin, so a heading must also be in its place."""
    if match.lastgroup in ("min", "max") or not sections_before:
        return match.lastgroup in ("min", "max") and not sections_before
    if match.lastgroup == "rows":
        return sections_before == 1
    rest, indented = match.string[match.end() :].strip(), match.string[0].isspace()
    if match[0].endswith(":"):
        return not rest and (not indented or match.lastgroup == "more_rows")
    if match.lastgroup == "end":
        return not rest
    return not rest or not (indented or rest[0] in "+-")


class _Words:
    """Tells a name such as `New-York` or `1st` from a sum such as `x-y` or `3x`.

    The format makes them all sums, but tools write names as their users chose them.
    """

    def __init__(self, path: Path, found: list[Section], *, by_gurobi: bool) -> None:
        self._path, self._by_gurobi = path, by_gurobi
        words = {each.text for _, pieces in found for each in pieces if each.kind == "word"}
        self._parts = {
            word: [(str(each.lastgroup), each[0]) for each in _TOKEN.finditer(word)]
            for word in words
        }
        # No sum can stand in these sections.
        self._declared = {
            each.text
            for heading, pieces in found
            if heading.kind in ("bounds", "integers", "binaries")
            for each in pieces
        }
        self._alone = {
            name
            for word in words
            if not {"+", "-"} & self._inner_signs(word)
            and not (by_gurobi and len(self._parts[word]) > 1)
            for name in self._names(word)
        }
        self._is_compact = any("+" in self._inner_signs(word) for word in words)
        self._settled: set[str] = set()

    def _names(self, word: str) -> set[str]:
        return {text for kind, text in self._parts[word] if kind == "name"}

    def _inner_signs(self, word: str) -> set[str]:
        return {text for kind, text in self._parts[word][1:-1] if kind == "sign"}

    def tokens(self, piece: Token) -> list[Token]:
        kind, word, line = piece
        if kind != "word":
            return [piece]
        if len(self._parts[word]) > 1 and word not in self._settled:
            if self._is_one_name(word, line):
                self._parts[word] = [("name", word)]
            self._settled.add(word)
        return [Token(kind, text, line) for kind, text in self._parts[word]]

    def _is_one_name(self, word: str, line: int) -> bool:
        names = self._names(word)
        if not names or word[0] in "+-[^*" or word[-1] in "+-":
            return False
        if word in self._declared:
            return True
        could_be_sum = names <= self._alone
        if self._by_gurobi and not could_be_sum:
            return True
        if not self._by_gurobi and (
            could_be_sum or self._is_compact or not self._inner_signs(word)
        ):
            return False
        message = (
            f"{quoted(word)} may be one name or a sum. Put spaces between the parts of a sum. "
            "Rename a variable, or list it under Bounds."
        )
        raise file_error(self._path, line, message)
