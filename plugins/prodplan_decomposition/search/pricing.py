"""Solves the blocks, each on a model that stays warm in one process."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeVar

from prodplan import Context
from prodplan.toolkit import mip, np
from prodplan_decomposition.model.program import add_limits
from prodplan_decomposition.search.layout import Block, Matrix, Region, Vector

Answer = TypeVar("Answer")

# With less work than this, another process takes longer to start than it saves.
_ENTRIES_FOR_A_PROCESS = 40_000
_FALLING, _HUGE = -1e-9, 1e9


class Proposal(NamedTuple):
    """A block's best point at some costs, or a ray along which its cost falls without end."""

    kind: Literal["point", "ray", "infeasible", "unknown"]
    values: Vector | None = None


class _WarmModel:
    def __init__(self, context: Context, region: Region) -> None:
        self._context = context
        self._model = context.model()
        bounds = zip(region.lower.tolist(), region.upper.tolist(), strict=True)
        self._variables = [self._model.add_var("", lower, upper) for lower, upper in bounds]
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

    def solve(self, costs: Vector) -> str:
        changed = np.flatnonzero(costs != self._costs)
        for j, cost in zip(changed.tolist(), costs[changed].tolist(), strict=True):
            self._variables[j].obj = cost
        self._costs = costs
        status = self._context.optimize(self._model).status
        # New costs leave the last basis feasible, which suits the primal simplex.
        self._model.lp_method = mip.LP_Method.PRIMAL
        return status

    def values(self) -> Vector:
        return np.array([variable.x for variable in self._variables])

    def duals(self) -> list[float]:
        return [row.pi for row in self._rows]


class Subproblem:
    def __init__(self, context: Context, region: Region) -> None:
        self._context = context
        self._region = region
        self._points = _WarmModel(context, region)
        self._rays: _WarmModel | None = None

    def price(self, costs: Vector) -> Proposal:
        status = self._points.solve(costs)
        point = self._points.values() if status == "optimal" else None
        # CBC may give an unbounded block a huge optimum.
        if status == "unbounded" or (point is not None and np.abs(point).max() > _HUGE):
            self._rays = self._rays or _WarmModel(self._context, self._region.directions())
            if self._rays.solve(costs) == "optimal":
                ray = self._rays.values()
                if costs @ ray < _FALLING:
                    return Proposal("ray", ray)
        if point is not None:
            return Proposal("point", point)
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
        sizes = [len(block.region.matrix.values) for block in blocks]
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
