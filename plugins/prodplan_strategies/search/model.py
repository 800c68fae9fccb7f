"""The model that a heuristic works on, and the axes along which it splits the integers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypeAlias

import attrs

from prodplan import Context, DeclinedError, Field, Formulated, InputError, Problem
from prodplan.toolkit import NO_HEURISTICS, np, quoted, suggestion

if TYPE_CHECKING:
    from numpy.typing import NDArray

Vector: TypeAlias = "NDArray[Any]"

# In a part of a model, HiGHS's cuts at the root and its rounding (RENS) find nearly all there is.
_QUICK: dict[str, Any] = {
    **NO_HEURISTICS,
    "mip_heuristic_run_rens": True,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}
_SHARE_FOR_CUTS = 0.15
_BANDS = 20
_FEASIBLE = 1e-7


@attrs.frozen(kw_only=True)
class Options:
    formulation: Annotated[
        str | None, Field("The formulation; absent, the first exact one that takes the problem")
    ] = None
    by: Annotated[
        str | None, Field("The axis to split along, such as period or item; absent, any")
    ] = None
    cuts: Annotated[bool, Field("Tighten big-M rows with path inequalities first")] = True


class Split(NamedTuple):
    """The group of each variable along an axis, from 0, or -1 where it has none."""

    name: str
    groups: Vector
    size: int
    is_ordered: bool
    """Whether groups that follow each other are near each other."""


def formulate(problem: Problem, context: Context, options: Options) -> Formulated:
    built = context.formulate(problem, options.formulation)
    if built.nature == "relaxation":
        raise DeclinedError(
            f"{built.name} is a relaxation, which gives no plan. Use it alone or under "
            "dantzig-wolfe, or name another formulation."
        )
    if not open_integers(built).any():
        raise DeclinedError(
            f"{built.name} has no integer variables for this problem, so there is nothing to "
            f"fix. Solve it alone, with -m {built.name}."
        )
    if options.cuts:
        built.tighten(context, _SHARE_FOR_CUTS * context.time_left)
    return built


def quickly(context: Context, nodes: int | None) -> dict[str, Any]:
    """The settings for a part of a model. Other solvers find too little in so few nodes."""
    return {"highs_options": _QUICK, "max_nodes": nodes} if context.solver == "highs" else {}


def open_integers(built: Formulated) -> Vector:
    """Whether each variable is an integer that its bounds leave open."""
    matrix = built.matrix
    return matrix.integer & (matrix.lower < matrix.upper)


def splits_of(built: Formulated, by: str | None) -> list[Split]:
    """Those of the axes, with time first, or else one from the matrix alone."""
    integers, splits = open_integers(built), []
    for name, axis in built.axes.items():
        used = np.unique(axis.variables[integers & (axis.variables >= 0)])
        if len(used) > 1:
            groups = np.where(
                np.isin(axis.variables, used), np.searchsorted(used, axis.variables), -1
            )
            splits.append(Split(name, groups, len(used), name == "period"))
    if by is None:
        return sorted(splits, key=lambda split: not split.is_ordered) or [_bands(built)]
    if not (chosen := [split for split in splits if split.name == by]):
        advice = suggestion(by, (split.name for split in splits)) if splits else "Leave out `by`."
        raise InputError(f"The integers of {built.name} do not split by {quoted(by)}. {advice}")
    return chosen


def graph_of(built: Formulated) -> Any:
    """Variables, and after them rows, joined by the coefficients. A long row is a long way."""
    from scipy.sparse import csr_array

    matrix = built.matrix
    rows, size = matrix.rows + matrix.width, matrix.width + matrix.height
    lengths = np.bincount(matrix.rows)[matrix.rows].astype(float)
    ends = np.r_[rows, matrix.columns], np.r_[matrix.columns, rows]
    return csr_array((np.r_[lengths, lengths], ends), shape=(size, size))


def _bands(built: Formulated) -> Split:
    """Cuthill and McKee's order keeps the variables of a row together."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    order = reverse_cuthill_mckee(graph_of(built), symmetric_mode=True)[::-1]
    order = order[order < built.matrix.width]
    order = order[open_integers(built)[order]]
    count, groups = min(_BANDS, len(order)), np.full(built.matrix.width, -1)
    groups[order] = np.arange(len(order)) * count // len(order)
    return Split("matrix", groups, count, is_ordered=True)


def cost_of(built: Formulated, values: Vector | None) -> float:
    """The model's objective, as something to make small."""
    if values is None:
        return np.inf
    return -built.objective(values) if built.matrix.maximize else built.objective(values)


def keeps_rows(built: Formulated, values: Vector) -> bool:
    matrix = built.matrix
    terms = matrix.values * values[matrix.columns]
    levels = np.bincount(matrix.rows, terms, matrix.height)
    noise = _FEASIBLE * np.bincount(matrix.rows, abs(terms), matrix.height)
    return bool(
        np.all((levels >= matrix.row_lower - noise) & (levels <= matrix.row_upper + noise))
        and np.all((values >= matrix.lower - _FEASIBLE) & (values <= matrix.upper + _FEASIBLE))
    )
