"""Writes a model as LP or MPS, with names that every reader takes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from prodplan.solver.model import Model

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


def write_model(model: Model, path: Path) -> None:
    """Writes a HiGHS model in the format of the path's suffix."""
    columns, rows = model.solver.given_names()
    model.solver.rename(_legal(columns, model.num_cols, "x"), _legal(rows, model.num_rows, "row"))
    model.write(str(path))
    if path.suffix.lower() == ".lp":
        lines = path.read_text().splitlines(keepends=True)
        path.write_text("".join(_HEADINGS.get(line, line) for line in lines))


def _legal(given: Mapping[int, str], count: int, stem: str) -> list[str]:
    names: dict[str, None] = {}
    for index in range(count):
        # Percent-encoding keeps a name such as "=1+1" recoverable.
        name = _ILLEGAL.sub(_percent_encoded, given.get(index, f"{stem}{index}").translate(_PLAIN))
        if _MISLEADING.match(name):
            name = f"_{name}"
        if name in names or len(name) > _LONGEST:
            name = f"{name[:_LONGEST]}~{index}"
        names[name] = None
    return list(names)


def _percent_encoded(match: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in match[0].encode())
