"""The CPLEX LP format, as CPLEX, Gurobi, HiGHS, SCIP and the modelling tools write it."""

import math
import re
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from prodplan import InputError
from prodplan.toolkit import quoted
from prodplan_decomposition.formats.parsed import (
    ParsedModel,
    ParsedRow,
    ParsedVariable,
    file_error,
    numbered_lines,
)

_HEADING = re.compile(
    r"\s*(?:(?P<min>min(?:imi[sz]e|imum)?)|(?P<max>max(?:imi[sz]e|imum)?)"
    r"|(?P<rows>subject\s+to|such\s+that|s\.t\.|st\.?)|(?P<bounds>bounds?)"
    r"|(?P<integers>gen(?:erals?)?|integers?)|(?P<binaries>bin(?:ary|aries)?)"
    r"|(?P<other>semi-continuous|semis?|sos|lazy\s+constraints|user\s+cuts|general\s+constraints)"
    r"|(?P<end>end))(?=\s|$)(?!\s*(?:[:<>=]|free\s*$|constraints\b))",
    re.IGNORECASE,
)
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<sign>[-+])"
    r"|(?P<compare><=?|>=?|=[<>=]?)|(?P<colon>:)"
    r"|(?P<name>[^-+*^<>=:.\[\]\s][^-+*^<>=:\s]*)|(?P<other>\S)"
)
_INFINITY = ("inf", "infinity")


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def read_lp(path: Path, text: str) -> ParsedModel:
    parsed = ParsedModel()
    for heading, tokens in _sections(path, text):
        _Section(parsed, path, heading, tokens).read()
    return parsed


def _sections(path: Path, text: str) -> list[tuple[_Token, list[_Token]]]:
    sections: list[tuple[_Token, list[_Token]]] = []
    for at, whole_line in numbered_lines(text):
        line = whole_line.partition("\\")[0]
        match = _HEADING.match(line)
        if match and _opens_section(match, len(sections)):
            if match.lastgroup == "end":
                return sections
            sections.append((_Token(str(match.lastgroup), match[0].strip(), at), []))
            line = line[match.end() :]
        tokens = [_Token(str(each.lastgroup), each[0], at) for each in _TOKEN.finditer(line)]
        if tokens and not sections:
            message = f"an LP file starts with Minimize or Maximize, not {quoted(line.strip())}."
            raise file_error(path, at, message)
        if tokens:
            sections[-1][1].extend(tokens)
    raise file_error(path, None, "it has no End. Check that the file is whole, and add that line.")


def _opens_section(match: re.Match[str], sections_before: int) -> bool:
    """A variable may be called max, st or bin, so a heading must also be in its place."""
    if match.lastgroup in ("min", "max") or not sections_before:
        return match.lastgroup in ("min", "max") and not sections_before
    if match.lastgroup == "rows":
        return sections_before == 1
    rest = match.string[match.end() :].strip()
    if match.lastgroup == "end":
        return not rest
    return not rest or not (match.string[0].isspace() or rest[0] in "+-")


class _Section:
    def __init__(
        self, parsed: ParsedModel, path: Path, heading: _Token, tokens: list[_Token]
    ) -> None:
        self._parsed = parsed
        self._path = path
        self._heading = heading
        end = _Token("end", "", tokens[-1].line if tokens else heading.line)
        self._tokens = [*tokens, end, end]
        self._labels = {word.text for word, after in pairwise(tokens) if after.kind == "colon"}
        self._at = 0

    def read(self) -> None:
        kind = self._heading.kind
        if kind in ("min", "max"):
            self._objective()
            return
        while self._next.kind != "end":
            if kind == "rows":
                self._row()
            elif kind == "bounds":
                self._bound()
            elif kind in ("integers", "binaries"):
                self._whole_variable()
            else:
                message = f"the section {quoted(self._heading.text)} is not supported. Remove it."
                raise file_error(self._path, self._heading.line, message)

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _take(self, kind: str, wanted: str = "") -> str:
        if self._next.kind != kind:
            raise self._unexpected(wanted)
        self._at += 1
        return self._tokens[self._at - 1].text

    def _unexpected(self, wanted: str) -> InputError:
        _, text, line = self._next
        found = quoted(text) if text else "the end of the section"
        advice = " Only linear models are read." if text in ("[", "^", "*") else ""
        return file_error(self._path, line, f"{wanted} is due here, not {found}.{advice}")

    def _objective(self) -> None:
        self._parsed.maximize = self._heading.kind == "max"
        self._label()
        terms, self._parsed.constant = self._expression()
        for name, factor in terms.items():
            self._parsed.variables[name].objective = factor
        self._take("end", "+, - or Subject To")

    def _row(self) -> None:
        line, name = self._next.line, self._label()
        row = ParsedRow()
        before = self._leading_limit()
        row.terms, constant = self._expression()
        if before:
            _set_limit(row, before[0], before[1] - constant)
        if not before or self._next.kind == "compare":
            compare = self._take("compare", "+, -, <=, >= or =")
            _set_limit(row, compare, self._number() - constant)
        labelled = self._tokens[self._at + 1].kind == "colon"
        same_line = self._next.line == self._tokens[self._at - 1].line
        if same_line and self._next.kind != "end" and not labelled:
            raise self._unexpected("with only a number on the right side, a new line")
        if name in self._parsed.rows:
            raise file_error(self._path, line, f"there are two rows {quoted(name)}. Rename one.")
        self._parsed.rows[name or self._spare_name()] = row

    def _spare_name(self) -> str:
        name = f"c{len(self._parsed.rows) + 1}"
        while name in self._labels:
            name += "_"
        return name

    def _bound(self) -> None:
        before = self._leading_limit()
        variable = self._parsed.variable(self._take("name", "a variable"))
        if before:
            _set_limit(variable, *before)
        elif self._next.text.lower() == "free":
            self._take("name")
            variable.lower, variable.upper = -math.inf, math.inf
            return
        if not before or self._next.kind == "compare":
            _set_limit(variable, self._take("compare", "<=, >=, = or free"), self._number())

    def _whole_variable(self) -> None:
        variable = self._parsed.variable(self._take("name", "a variable"))
        variable.integer = True
        if self._heading.kind == "binaries":
            variable.lower, variable.upper = max(variable.lower, 0), min(variable.upper, 1)

    def _label(self) -> str:
        first, second = self._tokens[self._at : self._at + 2]
        if second.kind != "colon" or first.kind not in ("name", "number"):
            return ""
        self._at += 2
        return first.text

    def _leading_limit(self) -> tuple[str, float] | None:
        """The `3 <=` of `3 <= x`, as it reads from the right: at least 3."""
        start = self._at
        self._sign()
        is_limit = self._at_number() and self._tokens[self._at + 1].kind == "compare"
        if is_limit:
            # In `0 >= 5`, a row with no terms, the first number is no limit.
            self._at += 2
            self._sign()
            is_limit = not self._at_number() or self._at_coefficient()
        self._at = start
        if not is_limit:
            return None
        value = self._number()
        return self._take("compare").translate(str.maketrans("<>", "><")), value

    def _expression(self) -> tuple[dict[str, float], float]:
        terms: dict[str, float] = defaultdict(float)
        constant = 0.0
        more = self._next.kind not in ("compare", "end")
        while more:
            factor = self._sign()
            has_number = self._next.kind == "number"
            if has_number:
                factor *= float(self._take("number"))
            if has_number and self._next.kind != "name":
                constant += factor
            else:
                name = self._take("name", "a number or a variable")
                self._parsed.variable(name)
                terms[name] += factor
            more = self._next.kind == "sign"
        return dict(terms), constant

    def _sign(self) -> float:
        sign = 1.0
        while self._next.kind == "sign":
            sign *= -1 if self._take("sign") == "-" else 1
        return sign

    def _at_number(self) -> bool:
        return self._next.kind == "number" or self._next.text.lower() in _INFINITY

    def _at_coefficient(self) -> bool:
        number, name, after = self._tokens[self._at : self._at + 3]
        return name.kind == "name" and name.line == number.line and after.kind != "colon"

    def _number(self) -> float:
        sign = self._sign()
        if not self._at_number():
            raise self._unexpected("a number")
        return sign * float(self._take(self._next.kind))


def _set_limit(owner: ParsedRow | ParsedVariable, compare: str, value: float) -> None:
    if "<" not in compare:
        owner.lower = value
    if ">" not in compare:
        owner.upper = value
