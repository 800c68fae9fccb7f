"""How much of a plan stays put after a small change, and what that costs.

    python benchmarks/replanning.py PART [--only NAME ...] [--changes N] [--seconds S] [--seed N]

Each changed problem is solved afresh and from the old plan, one after the other.
"""

import argparse
import itertools
import random
import statistics
import warnings

import attrs
from lot_sizing import compile_annealers
from measuring import ROOT, print_row

import prodplan

COSTS = {"setup_cost": 400, "holding_cost": 1, "spread": 0.5}
DESIGNS = {
    "20 x 12, tight": {"items": 20, "periods": 12, "slackness": 0.08},
    "60 x 12 x 2": {"items": 60, "periods": 12, "machines": 2, "slackness": 0.1},
    "setups only": {"items": 60, "periods": 5, "machines": 2, "holding_cost": 0, "spread": 0},
    "300 x 26 x 4": {"items": 300, "periods": 26, "machines": 4, "slackness": 0.15},
    "components": {"items": 30, "periods": 12, "machines": 3, "levels": 3, "min_lot": 120},
    "changeovers": {"items": 12, "periods": 10, "machines": 2, "changeovers": True},
    "backlog": {
        "items": 40,
        "periods": 12,
        "slackness": -0.05,
        "backlog_cost": 4,
        "open_backlog": True,
    },
}
FACTORS = (1.2, 0.8, 1.5, 0.5)


def shops(arguments):
    for name in ("print_shop", "dairy"):
        if not arguments.only or name in arguments.only:
            yield name, prodplan.load(ROOT / "examples" / f"{name}.toml")
    for name, design in DESIGNS.items():
        if not arguments.only or name in arguments.only:
            seeds = itertools.count(100 * arguments.seed)
            drawn = (prodplan.generate("lot-sizing", seed=x, **COSTS | design) for x in seeds)
            yield name, next(problem for problem in drawn if not any(problem.obstacles()))


def with_one_demand_changed(problem, factor, draw):
    jobs = [(i, t) for i, x in enumerate(problem.items) for t, due in enumerate(x.demand) if due]
    i, t = draw.choice(jobs)
    items, demand = list(problem.items), list(problem.items[i].demand)
    demand[t] = round(demand[t] * factor)
    items[i] = attrs.evolve(items[i], demand=demand)
    return attrs.evolve(problem, items=items)


def share_kept(old, new, past=0):
    """Of the old plan's lots, those with the same item, machine, period and quantity."""
    before, after = (
        {(x.item, x.machine, x.period - by, round(x.quantity, 4)) for x in plan.lots if x.quantity}
        for plan, by in ((old, past), (new, 0))
    )
    before = {lot for lot in before if lot[2] > 0}
    return len(before & after) / len(before)


def side_by_side(name, old, trials, seconds, past=0):
    kept, afresh, over = [], [], []
    for problem, start in trials:
        fresh = prodplan.solve(problem, time_limit=seconds)
        again = prodplan.solve(problem, time_limit=seconds, start=start)
        if fresh.plan:
            kept.append(share_kept(old, again.plan, past))
            afresh.append(share_kept(old, fresh.plan, past))
            over.append(again.objective / fresh.objective - 1)
    print_row(
        name,
        sum(bool(lot.quantity) for lot in old.lots),
        f"{statistics.mean(afresh):.0%}",
        f"{statistics.mean(kept):.1%} ({min(kept):.1%})",
        f"{statistics.mean(over):+.2%} ({max(over):+.2%})",
        f"{sum(k >= 0.85 and o <= 0.005 for k, o in zip(kept, over, strict=True))} of {len(kept)}",
    )


def demand(name, problem, old, arguments):
    """One item's demand of one period rises or falls, by a fifth or a half."""
    draw = random.Random(arguments.seed)
    factors = (FACTORS[at % len(FACTORS)] for at in range(arguments.changes))
    changed = [with_one_demand_changed(problem, factor, draw) for factor in factors]
    side_by_side(name, old, [(each, old) for each in changed], arguments.seconds)


def roll(name, problem, old, arguments):
    """A period on, with the next frozen, and the first one's demand again in the new last one."""
    dated = attrs.evolve(problem, start="2027-03-01", period_length="week")
    with warnings.catch_warnings(action="ignore"):
        later = prodplan.roll(dated, old, 1, freeze=1)
    pairs = zip(later.items, problem.items, strict=True)
    items = [attrs.evolve(x, demand=[*x.demand[:-1], was.demand[0]]) for x, was in pairs]
    rest = [lot._replace(period=lot.period - 1) for lot in old.lots if lot.period > 1]
    trial = attrs.evolve(later, items=items), {"lots": rest}
    side_by_side(name, old, [trial], arguments.seconds, past=1)


PARTS = {"demand": demand, "roll": roll}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("--only", nargs="+", metavar="NAME", help="these rows alone")
    parser.add_argument("--changes", type=int, default=4)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    compile_annealers()
    print_row("shop", "lots", "kept afresh", "kept (least)", "over afresh (most)", "on target")
    for name, problem in shops(arguments):
        old = prodplan.solve(problem, time_limit=arguments.seconds).plan
        PARTS[arguments.part](name, problem, old, arguments)


if __name__ == "__main__":
    main()
