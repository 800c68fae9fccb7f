"""A model's verdict does not depend on its units, or on a huge number that stands for no limit."""

import itertools
import math
import random

import mip
import pytest

import prodplan
from prodplan.solver.selection import new_model
from tests.core.toys import VAN, Van, load

UNITS = [10.0**power for power in (-6, -4, 0, 4, 6, 9)]


def fresh(solver, sense="min"):
    return new_model(solver, sense, seed=0, deadline=math.inf)


def depots(seed):
    """Depots with a fixed cost, a unit cost and a capacity, and one demand."""
    draw = random.Random(seed)
    sites = [(draw.randint(50, 400), draw.randint(1, 9), draw.randint(20, 90)) for _ in range(6)]
    return sites, draw.randint(30, 200)


def cheapest(sites, demand):
    def cost(opened):
        left, total = demand, 0
        for fixed, unit, capacity in sorted(opened, key=lambda site: site[1]):
            total, left = total + fixed + unit * min(left, capacity), left - min(left, capacity)
        return math.inf if left else total

    subsets = (itertools.combinations(sites, size) for size in range(len(sites) + 1))
    return min(map(cost, itertools.chain(*subsets)))


@pytest.mark.parametrize("big_m", [None, 1e15])
def test_every_variable_and_row_may_have_a_unit_of_its_own(any_solver, big_m):
    for seed in range(12):
        (sites, demand), draw = depots(seed), random.Random(seed)
        model, money, flows, costs = fresh(any_solver), draw.choice(UNITS), [], []
        for fixed, unit, capacity in sites:
            own, row = draw.choice(UNITS), draw.choice(UNITS)
            opened, flow = model.add_var(var_type=mip.BINARY), model.add_var() * (1 / own)
            model.add_constr(row * flow <= row * capacity * (big_m or 1) * opened)
            model.add_constr(own * flow <= own * capacity)
            flows.append(flow)
            costs.append(fixed * opened + unit * flow)
        row = draw.choice(UNITS)
        model.add_constr(row * mip.xsum(flows) == row * demand)
        model.objective = money * (mip.xsum(costs) + 5)
        outcome, best = model.run(), (cheapest(sites, demand) + 5) * money
        assert outcome.status == "optimal", seed
        assert (outcome.objective, outcome.bound) == pytest.approx((best, best), 1e-6, 0), seed
        assert sum(flow.x for flow in flows) == pytest.approx(demand), seed


@pytest.mark.parametrize("unit", UNITS)
def test_an_lp_keeps_its_duals_as_it_grows_and_changes(any_solver, unit):
    model = fresh(any_solver, "max")
    x = model.add_var(ub=10 * unit, obj=3 / unit)
    room = model.add_constr(2 / unit * x <= 25)
    assert (model.run().objective, x.rc * unit) == pytest.approx((30, 3))
    y = model.add_var(obj=2 / unit, column=mip.Column([room], [2 / unit]))
    assert (model.run().objective, y.x / unit, room.pi) == pytest.approx((35, 2.5, 1))
    cap = model.add_constr(y <= unit)
    room.rhs = 40
    assert (model.run().objective, cap.pi * unit, room.slack) == pytest.approx((32, 2, 18))
    model.remove(cap)
    assert model.run().objective == pytest.approx(50)
    model.add_constr(x + y >= 20.01 * unit)
    assert model.run().status == "infeasible"


def test_loose_limits_do_not_outvote_a_tight_one(any_solver):
    model = fresh(any_solver, "max")
    takes = [model.add_var(ub=1e15, obj=2 + at / 100) for at in range(50)]
    for take in takes:
        model.add_constr(take <= 1e15)
    model.add_constr(mip.xsum(takes) <= 100)
    assert model.run().objective == pytest.approx(249)


def test_binaries_that_just_fit_a_large_limit_may_all_be_taken(any_solver):
    model = fresh(any_solver, "max")
    first, second = (model.add_var(var_type=mip.BINARY, obj=1) for _ in range(2))
    model.add_constr(4e6 * first + 7e6 * second <= 11e6)
    assert model.run().objective == pytest.approx(2)


def test_a_whole_number_may_be_large(any_solver):
    model = fresh(any_solver)
    count, made = model.add_var(var_type=mip.INTEGER), model.add_var(obj=1)
    model.add_constr(made == 7 * count)
    model.add_constr(made >= 100_000_003)
    assert (model.run().status, made.x) == ("optimal", pytest.approx(100_000_005, abs=0.1))


def test_a_big_m_that_nothing_limits_gives_a_plan_and_no_proof(solver):
    def build(van, model):
        take = {each: model.add_var(each.name, var_type=mip.BINARY) for each in van.parcels}
        weight, spare = model.add_var("weight"), model.add_var("spare")
        model.add_constr(weight == mip.xsum(each.weight * take[each] for each in take))
        model.add_constr(weight <= van.capacity)
        model.add_constr(spare >= weight)
        model.add_constr(spare <= 1e13 * mip.xsum(take.values()), "any_taken")
        model.objective = mip.xsum(each.value * take[each] for each in take)
        return lambda: load(each.name for each in take if take[each].x > 0.5)

    method = prodplan.Formulation("loose", Van, build)
    result = prodplan.solve(VAN, method, solver=solver, isolate=False)
    assert (result.status, result.bound) == ("feasible", None)
    assert "in the row any_taken, the factor 1e+13 of a " in result.warnings[0]
