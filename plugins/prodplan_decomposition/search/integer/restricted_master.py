"""The best choice among the patterns that the blocks have offered so far."""

from __future__ import annotations

from collections import defaultdict

from prodplan import Context
from prodplan.toolkit import mip
from prodplan_decomposition.model.program import add_limits
from prodplan_decomposition.search.integer.node import Node, Pattern


def best_patterns(context: Context, node: Node, seconds: float) -> list[Pattern] | None:
    """One for each copy of each block. Columns with the same pattern may still be mixed."""
    layout, model = node.layout, context.model()
    links: dict[int, dict[mip.Var, float]] = defaultdict(dict)
    loose = [
        model.add_var("", layout.lower[j], layout.upper[j], layout.cost[j], kind)
        for j in layout.loose
        for kind in [mip.INTEGER if layout.integer[j] else mip.CONTINUOUS]
    ]
    for row, terms in layout.links.split([layout.loose])[0].by_row().items():
        links[row] = {loose[j]: factor for j, factor in terms.items()}
    weights: dict[Pattern, list[mip.Var]] = defaultdict(list)
    for column in node.generation.master.columns:
        weight = model.add_var(obj=column.cost)
        for row, entry in zip(column.rows.tolist(), column.entries.tolist(), strict=True):
            links[row][weight] = entry
        if not column.is_ray:
            weights[node.pattern_of(column)].append(weight)
    for row, entries in links.items():
        add_limits(model, entries, layout.link_lower[row], layout.link_upper[row])
    times = {pattern: model.add_var(var_type=mip.INTEGER) for pattern in weights}
    by_block = defaultdict(list)
    for pattern, count in times.items():
        model.add_constr(mip.xsum(weights[pattern]) == count)
        by_block[pattern.block].append(count)
    for block, counts in by_block.items():
        model.add_constr(mip.xsum(counts) == layout.parts[block].count)
    if not context.optimize(model, time_limit=seconds).solved:
        return None
    return [pattern for pattern, count in times.items() for _ in range(round(count.x))]
