"""Solves the blocks, each on a model that stays warm in one process."""

from __future__ import annotations

import collections
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeVar

from prodplan import Context, Outcome
from prodplan.toolkit import NO_HEURISTICS, mip, np
from prodplan_decomposition.model.program import add_limits
from prodplan_decomposition.search.layout import Block, Matrix, Region, Vector

Answer = TypeVar("Answer")

# With less work than this, another process takes longer to start than it saves.
_ENTRIES_FOR_A_PROCESS = 40_000
# A search takes about so many times as long as an LP of its size.
_COST_OF_A_SEARCH = 300
_FALLING, _HUGE = -1e-9, 1e9
_SHARE_FOR_A_SEARCH = 0.1
_POINTS_KEPT, _POINTS_REMEMBERED = 3, 30
_SMALL_SEARCH = {
    **NO_HEURISTICS,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}


class Proposal(NamedTuple):
    """A block's best point at some costs, or a ray along which its cost falls without end."""

    kind: Literal["point", "ray", "infeasible", "unknown"]
    values: Vector | None = None
    shortfall: float = 0.0
    """How much cheaper the best point may be, where a search was cut short."""
    others: Sequence[Vector] = ()
    """The points that a search met on its way."""


class _WarmModel:
    def __init__(self, context: Context, region: Region) -> None:
        self._context = context
        self._model = context.model()
        kinds = np.where(region.integer, mip.INTEGER, mip.CONTINUOUS)
        columns = zip(region.lower.tolist(), region.upper.tolist(), kinds.tolist(), strict=True)
        self._variables = [self._model.add_var("", low, up, 0, kind) for low, up, kind in columns]
        self._integer = region.integer
        self._costs = np.zeros(len(self._variables))
        self._rows = self.add_rows(region.matrix, region.row_lower, region.row_upper)

    def add_rows(self, matrix: Matrix, lower: Vector, upper: Vector) -> list[mip.Constr]:
        self._model.lp_method = mip.LP_Method.AUTO
        return [
            add_limits(
                self._model,
                {self._variables[j]: factor for j, factor in terms.items()},
                float(lower[row]),
                float(upper[row]),
            )
            for row, terms in matrix.by_row().items()
        ]

    def _set(self, costs: Vector) -> None:
        changed = np.flatnonzero(costs != self._costs)
        for j, cost in zip(changed.tolist(), costs[changed].tolist(), strict=True):
            self._variables[j].obj = cost
        self._costs = costs

    def search(self, costs: Vector, known: Sequence[Vector]) -> tuple[Outcome, list[Vector]]:
        """With the integers, from the best known point. The points that it met end in its best."""
        self._set(costs)
        met: list[Vector] = []
        start = min(known, key=lambda point: float(costs @ point), default=None)
        outcome = self._context.optimize(
            self._model,
            gap=0.0,
            time_limit=_SHARE_FOR_A_SEARCH * self._context.time_left,
            start=None
            if start is None
            else dict(zip(self._variables, start.tolist(), strict=True)),
            highs_options=_SMALL_SEARCH,
            on_solution=lambda _: met.append(self.values()),
        )
        return outcome, [*met[-_POINTS_KEPT:], self.values()] if outcome.solved else []

    def solve(self, costs: Vector) -> str:
        self._set(costs)
        status = self._context.optimize(self._model).status
        # New costs leave the last basis feasible, which suits the primal simplex.
        self._model.lp_method = mip.LP_Method.PRIMAL
        return status

    def values(self) -> Vector:
        values = np.array([variable.x for variable in self._variables])
        return np.where(self._integer, values.round() + 0.0, values)

    def duals(self) -> list[float]:
        return [row.pi for row in self._rows]


class Subproblem:
    def __init__(self, context: Context, region: Region) -> None:
        self._context = context
        self._region = region
        self._points = _WarmModel(context, region)
        self._rays: _WarmModel | None = None
        self._known: collections.deque[Vector] = collections.deque(maxlen=_POINTS_REMEMBERED)

    def price(self, costs: Vector) -> Proposal:
        shortfall = 0.0
        points: list[Vector] = []
        status: str
        if self._region.integer.any():
            outcome, points = self._points.search(costs, self._known)
            self._known += points[-1:]
            status = outcome.status
            if outcome.objective is not None and status != "optimal":
                shortfall = np.inf if outcome.bound is None else outcome.objective - outcome.bound
        elif (status := self._points.solve(costs)) == "optimal":
            points = [self._points.values()]
        point = points.pop() if points else None
        # CBC may give an unbounded block a huge optimum.
        if status == "unbounded" or (point is not None and np.abs(point).max() > _HUGE):
            self._rays = self._rays or _WarmModel(self._context, self._region.directions())
            if self._rays.solve(costs) == "optimal":
                ray = self._rays.values()
                if costs @ ray < _FALLING:
                    return Proposal("ray", ray)
        if point is not None:
            return Proposal("point", point, shortfall, points)
        return Proposal("infeasible" if status == "infeasible" else "unknown")

    def duals(self, costs: Vector) -> list[float] | None:
        """The prices of the block's own rows at these costs."""
        return self._points.duals() if self._points.solve(costs) == "optimal" else None

    def solve_within(self, task: tuple[Vector, Matrix, Vector, Vector]) -> Vector | None:
        """The best point within limits on the linking rows. The block cannot be priced again."""
        costs, links, lower, upper = task
        self._points.add_rows(links, lower, upper)
        return self._points.values() if self._points.solve(costs) == "optimal" else None


class _LocalBlocks:
    """The blocks of one process. Each is built when it is first needed."""

    def __init__(self, context: Context, regions: dict[int, Region]) -> None:
        self._context = context
        self._regions = regions
        self._built: dict[int, Subproblem] = {}

    def work(self, action: Callable[..., Any], tasks: Mapping[int, Any]) -> dict[int, Any]:
        answers = {}
        for number, task in tasks.items():
            if not self._context.time_left:
                break
            if number not in self._built:
                self._built[number] = Subproblem(self._context, self._regions[number])
            answers[number] = action(self._built[number], task)
        return answers


class Subproblems:
    """All the blocks, shared out between this process and its helpers."""

    def __init__(self, context: Context, blocks: Sequence[Block], processes: int | None) -> None:
        sizes = [
            len(block.region.matrix.values)
            * (_COST_OF_A_SEARCH if block.region.integer.any() else 1)
            for block in blocks
        ]
        wanted = processes or sum(sizes) // _ENTRIES_FOR_A_PROCESS
        self.processes = max(1, min(wanted, context.workers, len(blocks)))
        shares: list[dict[int, Region]] = [{} for _ in range(self.processes)]
        loads = [0] * self.processes
        for number in sorted(range(len(blocks)), key=lambda number: -sizes[number]):
            lightest = loads.index(min(loads))
            shares[lightest][number] = blocks[number].region
            loads[lightest] += sizes[number]
        self._shares = shares
        self._own = _LocalBlocks(context, shares[0])
        self._helpers = [context.helper(_LocalBlocks, share) for share in shares[1:]]

    def each(
        self, action: Callable[[Subproblem, Any], Answer], tasks: Mapping[int, Any]
    ) -> dict[int, Answer]:
        """`action(subproblem, task)` for these blocks. At the deadline, some have no answer."""
        own, *others = ({k: tasks[k] for k in share if k in tasks} for share in self._shares)
        futures = [
            helper.submit(_LocalBlocks.work, action, theirs)
            for helper, theirs in zip(self._helpers, others, strict=True)
            if theirs
        ]
        answers = self._own.work(action, own)
        for future in futures:
            answers |= future.result()
        return dict(sorted(answers.items()))

    def dismiss(self) -> None:
        for helper in self._helpers:
            helper.dismiss()
