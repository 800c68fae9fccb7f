"""The CPLEX LP format, as CPLEX, Gurobi, HiGHS, SCIP and the modelling tools write it."""

import math
import re
from collections import defaultdict
from pathlib import Path

from prodplan import InputError
from prodplan.toolkit import listed, quoted
from prodplan_decomposition.formats.lp_tokens import Token, sections
from prodplan_decomposition.formats.parsed import (
    ParsedModel,
    ParsedRow,
    ParsedVariable,
    file_error,
    warn,
)

_INFINITY = ("inf", "infinity")
# GLPK writes the objective's constant in a comment only.
_GLPK_CONSTANT = re.compile(r"^\\\* constant term = (-?[0-9]+(?:\.[0-9]+)?(?:e[-+][0-9]+)?) ", re.M)


def read_lp(path: Path, text: str) -> ParsedModel:
    parsed, found = ParsedModel(), list(sections(path, text))
    names = _RowNames({each.text for _, tokens in found for each in tokens if each.kind == "label"})
    for heading, tokens in found:
        _Section(parsed, path, heading, tokens, names).read()
    if constant := _GLPK_CONSTANT.search(text):
        parsed.constant += float(constant[1])
    if names.renamed:
        warn(path, f"some rows share a name, so the later ones are called {listed(names.renamed)}.")
    return parsed


class _RowNames:
    def __init__(self, labels: set[str]) -> None:
        self._taken = labels
        self._uses: dict[str, int] = defaultdict(int)
        self.renamed: list[str] = []

    def for_row(self, label: str, number: int) -> str:
        """The label, unless there is none or an earlier row has it."""
        self._uses[label] += 1
        if label and self._uses[label] == 1:
            return label
        name = f"{label}_{self._uses[label]}" if label else f"c{number}"
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        if label:
            self.renamed.append(name)
        return name


class _Section:
    def __init__(
        self, parsed: ParsedModel, path: Path, heading: Token, tokens: list[Token], names: _RowNames
    ) -> None:
        self._parsed = parsed
        self._path = path
        self._heading = heading
        end = Token("end", "", tokens[-1].line if tokens else heading.line)
        self._tokens = [*tokens, end, end]
        self._row_names = names
        self._at = 0

    def read(self) -> None:
        kind = self._heading.kind
        if kind in ("min", "max"):
            self._objective()
            return
        while self._next.kind != "end":
            if kind in ("rows", "more_rows"):
                self._row()
            elif kind == "bounds":
                self._bound()
            elif kind in ("integers", "binaries"):
                self._whole_variable()
            else:
                message = f"the section {quoted(self._heading.text)} is not supported. Remove it."
                raise file_error(self._path, self._heading.line, message)

    @property
    def _next(self) -> Token:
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
        if text == "(":
            advice = " Multiply the brackets out."
        return file_error(self._path, line, f"{wanted} is due here, not {found}.{advice}")

    def _objective(self) -> None:
        self._parsed.maximize = self._heading.kind == "max"
        self._label()
        terms, self._parsed.constant = self._expression()
        for name, factor in terms.items():
            self._parsed.variables[name].objective = factor
        self._take("end", "+, - or Subject To")

    def _row(self) -> None:
        label, row = self._label(), ParsedRow()
        before = self._leading_limit()
        row.terms, constant = self._expression()
        if before:
            _set_limit(row, before[0], before[1] - constant)
        if not before or self._next.kind == "compare":
            compare = self._take("compare", "+, -, <=, >= or =")
            _set_limit(row, compare, self._number() - constant)
        same_line = self._next.line == self._tokens[self._at - 1].line
        if same_line and self._next.kind not in ("end", "label"):
            raise self._unexpected("with only a number on the right side, a new line")
        self._parsed.rows[self._row_names.for_row(label, len(self._parsed.rows) + 1)] = row

    def _bound(self) -> None:
        before = self._leading_limit()
        variable = self._parsed.variable(self._take("name", "a variable"))
        if before:
            _set_limit(variable, *before)
        elif self._next.text.lower() == "free":
            self._take("name")
            # CBC writes an upper bound first, and then frees the variable of its lower one.
            variable.lower = -math.inf
            return
        if not before or self._next.kind == "compare":
            _set_limit(variable, self._take("compare", "<=, >=, = or free"), self._number())

    def _whole_variable(self) -> None:
        variable = self._parsed.variable(self._take("name", "a variable"))
        variable.integer = True
        if self._heading.kind == "binaries":
            variable.lower, variable.upper = max(variable.lower, 0), min(variable.upper, 1)

    def _label(self) -> str:
        return self._take("label") if self._next.kind == "label" else ""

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
        number, name = self._tokens[self._at : self._at + 2]
        return name.kind == "name" and name.line == number.line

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
