"""Writes a model as LP or MPS, with names that every reader takes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from prodplan.solver.highs import Highs
from prodplan.solver.program import Program
from prodplan.solver.storage import Storage

_PLAIN = str.maketrans({"[": "(", "]": ")", " ": "_"})
_ILLEGAL = re.compile(r"[^A-Za-z0-9_(),.]")
# Names that an LP reader would take for a number or a keyword.
_MISLEADING = re.compile(
    r"[0-9.]|e[0-9]|inf|nan|(free|end|s\.?t\.?|subject|bounds?|bin(ary|aries)?|gen(erals?)?"
    r"|integers?|semis?|sos|(min|max)(imize|imum)?|name|objsense)$",
    re.I,
)
# CBC takes the short headings that HiGHS writes for variables, and so loses the integers.
_HEADINGS = {"bin\n": "binaries\n", "gen\n": "generals\n", "semi\n": ""}
_LONGEST = 90


def write_model(stored: Storage, path: Path) -> None:
    """Writes a model, unscaled, in the format of the path's suffix."""
    program, columns = stored.program(), list(stored.column_names)
    if program.offset:
        program = _with_constant_as_a_column(program)
        columns.append("constant")
    highs = Highs(stored.model)
    highs.load(program)
    highs.write(path, legal_names(columns, "x"), legal_names(stored.row_names, "row"))
    if path.suffix.lower() == ".lp":
        lines = path.read_text().splitlines(keepends=True)
        path.write_text("".join(_HEADINGS.get(line, line) for line in lines))


def _with_constant_as_a_column(program: Program) -> Program:
    """Gurobi reads a constant in an LP's objective as a name, and GLPK refuses it."""
    return attrs.evolve(
        program,
        offset=0.0,
        cost=np.append(program.cost, program.offset),
        lower=np.append(program.lower, 1.0),
        upper=np.append(program.upper, 1.0),
        integer=np.append(program.integer, False),
    )


def legal_names(given: Sequence[str], stem: str) -> list[str]:
    names: dict[str, None] = {}
    for index, own in enumerate(given):
        # Percent-encoding keeps a name such as "=1+1" recoverable.
        name = _ILLEGAL.sub(_percent_encoded, (own or f"{stem}{index}").translate(_PLAIN))
        if _MISLEADING.match(name):
            name = f"_{name}"
        if name in names or len(name) > _LONGEST:
            name = f"{name[:_LONGEST]}~{index}"
        names[name] = None
    return list(names)


def _percent_encoded(match: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in match[0].encode())
