"""Small block-angular models for the tests."""

import random

import prodplan
from prodplan_decomposition import BlockLP, Constraint, Variable

BOUNDS = [(0, None), (0, None), (0, 6), (-3, 4), (None, None), (None, 5), (2, 2)]


def random_model(seed, bounds=BOUNDS, blocks=None):
    """Its limits lie around a known point, unless the draw moves one away from it."""
    draw = random.Random(seed)
    homes = [k for k in range(1, (blocks or draw.randint(1, 4)) + 1) for _ in range(3)]
    homes += [None] * draw.randint(0, 2)
    variables = [
        Variable(f"x{j}", draw.randint(-6, 6), *draw.choice(bounds)) for j in range(len(homes))
    ]
    rows = []

    def add_row(names, block):
        terms = {name: draw.randint(-4, 4) for name in names if draw.random() < 0.75}
        level = 2 * sum(terms.values()) + (draw.randint(-40, 40) if draw.random() < 0.06 else 0)
        low, high = level - draw.randint(0, 5), level + draw.randint(0, 5)
        limits = draw.choice([(None, high), (low, None), (level, level), (low, high)])
        rows.append(Constraint(f"r{len(rows)}", terms, *limits, block))

    for block in sorted(set(homes) - {None}):
        for _ in range(draw.randint(1, 3)):
            add_row([f"x{j}" for j, home in enumerate(homes) if home == block], block)
    for _ in range(blocks or draw.randint(0, 5)):
        add_row([each.name for each in variables], None)
    return BlockLP(variables, rows, maximize=draw.random() < 0.5, constant=draw.randint(-9, 9))


def solve(problem, method="dantzig-wolfe", solver="highs", start=None, **options):
    return prodplan.solve(
        problem, method, solver=solver, gap=0, options=options, start=start, isolate=False
    )
