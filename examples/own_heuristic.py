"""A heuristic of one's own, in a plain script, checked and set against the optimum."""

import prodplan
from prodplan_lotsizing import Lot, LotPlan, LotSizing


def lot_for_lot(problem):
    """Makes each demand in its own period, on the first machine."""
    machine = problem.machines[0].name
    return LotPlan(
        [
            Lot(item.name, machine, period, due, setup=True)
            for item in problem.items
            for period, due in enumerate(item.demand, 1)
            if due
        ]
    )


prodplan.register(prodplan.Method("lot-for-lot", LotSizing, lot_for_lot))

for slackness in (0.5, 0.1):
    problem = prodplan.generate("lot-sizing", seed=5, items=8, slackness=slackness)
    for name in ("lot-for-lot", "runs"):
        result = prodplan.solve(problem, name)
        # A plan that overloads the machine is rejected, and the violations say where.
        answer = result.violations[0] if result.violations else f"cost {result.objective}"
        print(f"slackness {slackness}, {name}: {result.status}, {answer}")
