"""The axes of a model, such as item and period: from its labels, or else from its names."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from numbers import Real
from typing import Any, NamedTuple

from prodplan.domain.problem import Problem
from prodplan.domain.records.schema import columns_of
from prodplan.method.labels import labelled
from prodplan.method.lazy_imports import mip, np

_BRACKETED = re.compile(r"([^\[(]*)[\[(](.*)[\])]\D*(\d*)", re.DOTALL)
_MOST_AXES, _MOST_FAMILIES = 5, 30
# The share of a family on which an index must agree with an axis to be that axis.
_AGREEING = 0.6


class Axis(NamedTuple):
    """For each variable and row, the place of its label in `labels`, or -1 where it has none."""

    labels: Sequence[str]
    variables: Any
    rows: Any


class _Index(NamedTuple):
    """One place in the names of a family of variables, and what stands there in each."""

    columns: list[int]
    words: Sequence[str]
    name: str


def axes_of(problem: Problem, model: mip.Model) -> dict[str, Axis]:
    """Those that have more than one label. Names are read unless labels give several axes."""
    from prodplan.solver.inheritance import Inheritance

    program = model.solver.program()
    spread = Inheritance(program).spread

    def axis(of_variables: dict[int, Any], of_rows: dict[int, Any]) -> Axis:
        keys = list(dict.fromkeys([*of_variables.values(), *of_rows.values()]))
        if all(isinstance(key, Real) or str(key).isdecimal() for key in keys):
            keys.sort(key=float)
        places = {key: at for at, key in enumerate(keys)}
        variables, rows = np.full(program.width, -1), np.full(program.height, -1)
        variables[list(of_variables)] = [places[key] for key in of_variables.values()]
        rows[list(of_rows)] = [places[key] for key in of_rows.values()]
        return Axis([str(getattr(key, "name", key)) for key in keys], *spread(variables, rows))

    axes = {name: axis(*given) for name, given in _declared(model).items()}
    if len(axes) < 2:
        families = _families(model.solver.column_names, program.integer)
        for family in families:
            # The integers are what a strategy splits, so only they start an axis.
            splits = program.integer[family[0].columns[0]] or not program.integer.any()
            for index in family if splits else ():
                known = any(_agreement(each, index) >= _AGREEING for each in axes.values())
                if known or len(set(index.words)) < 2 or len(axes) >= _MOST_AXES:
                    continue
                words = dict(zip(index.columns, index.words, strict=True))
                words = _with_other_families(axis(words, {}), families) | words
                names = (*_names_for(problem, set(index.words)), index.name)
                if name := next((name for name in names if name not in axes), None):
                    axes[name] = axis(words, {})
    return {name: each for name, each in axes.items() if len(each.labels) > 1}


def _declared(model: mip.Model) -> dict[str, tuple[dict[int, Hashable], dict[int, Hashable]]]:
    """For each axis, the labels of variables and of rows by their numbers."""
    declared: dict[str, tuple[dict[int, Hashable], dict[int, Hashable]]] = {}
    for name, key, term in labelled(model):
        of_variables, of_rows = declared.setdefault(name, ({}, {}))
        if isinstance(term, mip.Var):
            of_variables[term.idx] = key
        elif isinstance(term, mip.Constr):
            of_rows[term.idx] = key
        elif isinstance(term, mip.LinExpr):
            for var in term.expr:
                of_variables.setdefault(var.idx, key)
    return declared


def _families(names: Sequence[str], integer: Any) -> list[list[_Index]]:
    """Variables whose names differ only in their indices. Integers first, then the larger."""
    members: dict[tuple[str, int], dict[int, list[str]]] = defaultdict(dict)
    for column, name in enumerate(names):
        if match := _BRACKETED.fullmatch(name):
            stem, words = match[1], [*match[2].split(","), *filter(None, [match[3]])]
        else:
            stem, words = re.sub(r"\d+", "", name), re.findall(r"\d+", name)
        # A running number is no index.
        if words and not (len(words) == 1 and stem.isalpha() and words[0] == str(column)):
            members[stem, len(words)][column] = [word.strip() for word in words]
    ranked = sorted(members.items(), key=lambda each: (not integer[min(each[1])], -len(each[1])))
    return [
        [
            _Index(list(family), words, f"{stem.strip('_#;,.$')}.{place}")
            for place, words in enumerate(zip(*family.values(), strict=True), 1)
        ]
        for (stem, _), family in ranked[:_MOST_FAMILIES]
    ]


def _agreement(axis: Axis, index: _Index) -> float:
    """The share of the family whose word follows from its label, and the other way round."""
    places = axis.variables[index.columns]
    _, words = np.unique(index.words, return_inverse=True)
    pairs, counts = np.unique(np.c_[places, words][places >= 0], axis=0, return_counts=True)
    shares = []
    for side in pairs.T:
        commonest = np.zeros(side.max(initial=0) + 1)
        np.maximum.at(commonest, side, counts)
        shares.append(commonest.sum() / len(places))
    return float(min(shares))


def _with_other_families(axis: Axis, families: list[list[_Index]]) -> dict[int, str]:
    """The words of each family's index that the matrix shows to be this axis."""
    words: dict[int, str] = {}
    labels = np.array([*axis.labels, ""])
    for family in families:
        inherited = labels[axis.variables[family[0].columns]]
        shares = [float(np.mean(inherited == np.array(index.words))) for index in family]
        if max(shares) >= _AGREEING / 2:
            best = family[shares.index(max(shares))]
            words.update(zip(best.columns, best.words, strict=True))
    return words


def _names_for(problem: Problem, words: set[str]) -> Iterator[str]:
    """What the problem calls the things that these words name."""
    count = problem.period_count
    counted = all(word.isdecimal() and len(word) < 10 and int(word) <= count for word in words)
    is_period = words <= set(problem.period_labels) or (counted and len(words) >= count - 1)
    for column in columns_of(type(problem)).values():
        records = getattr(problem, column.name) if column.shape == "table" else None
        names = {getattr(record, "name", None) for record in records or ()}
        if words == names or (words <= names and not is_period):
            yield re.sub(r"(?<=ss)es$|s$", "", column.name)
    if is_period:
        yield "period"
