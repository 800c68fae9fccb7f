"""A formulation as a strategy gets it: its axes, its parts and its cuts."""

import math
import pickle
import random

import attrs
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

import prodplan
from prodplan.solver.path_cuts import Network
from prodplan.toolkit import label, mip
from tests.plugins.strategies.depots import Depots, least_cost, plans_of, random_depots, with_model
from tests.support import case


def labels_by_name(_, built):
    def named(things, places, labels):
        pairs = zip(things, places, strict=True)
        return {thing.name: labels[at] if at >= 0 else None for thing, at in pairs}

    model = built.model
    return {
        name: named(model.vars, axis.variables, axis.labels)
        | named(model.constrs, axis.rows, axis.labels)
        for name, axis in built.axes.items()
    }


@pytest.mark.parametrize("formulation", ["my-model", "classical"])
def test_names_and_labels_give_the_same_axes(formulation):
    problem = prodplan.generate("lot-sizing", items=3, periods=3, machines=2)
    item, machine = problem.items[1].name, problem.machines[0].name
    axes = with_model(problem, formulation, labels_by_name)
    assert list(axes) == ["item", "machine", "period"]
    for name, expected in {
        f"made[{item},{machine},2]": [item, machine, "2"],
        f"capacity[{machine},2]": [None, machine, "2"],
    }.items():
        assert [axis[name] for axis in axes.values()] == expected
    assert axes["item"][f"stock[{item},2]"] == axes["item"][f"balance[{item},2]"] == item


def test_a_model_that_says_nothing_has_no_axes():
    assert with_model(random_depots(0), "nothing", labels_by_name) == {}


def with_labels(say):
    def build(problem, model):
        grid = [[model.add_var(f"v{a}{b}", ub=1) for b in "xy"] for a in "ab"]
        say(model, grid, [model.add_constr(x + y <= 1, f"r{n}") for n, (x, y) in enumerate(grid)])
        return lambda: None

    prodplan.register(prodplan.Formulation("grid", Depots, build))
    return with_model(random_depots(0), "grid", labels_by_name)


@pytest.mark.parametrize(
    "say",
    [
        lambda model, grid, rows: label(model, grid, "line", None),
        lambda model, grid, rows: label(model, rows, "line"),
        lambda model, grid, rows: label(model, {0: 2 * grid[0][0], 1: grid[1][1], 2: 7}, "line"),
    ],
)
def test_lists_rows_and_expressions_can_be_labelled(say):
    expected = {"vax": "0", "vay": "0", "r0": "0", "vbx": "1", "vby": "1", "r1": "1"}
    assert with_labels(say) == {"line": expected}


def test_a_wrong_label_is_explained():
    with pytest.raises(ValueError, match=r"axes \('line',\) for a key of 2 parts"):
        with_labels(lambda model, grid, rows: label(model, grid, "line"))
    with pytest.raises(TypeError, match="a dict or a list of terms, not a Var"):
        with_labels(lambda model, grid, rows: label(model, grid[0][0], "line"))


def test_a_part_is_solved_with_the_rest_fixed_or_relaxed():
    problem = random_depots(0, room=(12, 18))

    def look(context, built):
        shop, depot = (built.axes[name].variables for name in ("shop", "depot"))
        first = (shop == 0) & (np.arange(built.matrix.width) < 18)
        outcome, values = built.solve(context, fixed=np.where(first, depot == 2, np.nan))
        assert built.report(context, values) and built.plan(context, values).served[0].depot == "D2"
        assert built.solve(context, fixed=values)[0].objective == outcome.objective
        assert built.solve(context, fixed=np.where(first, 0, np.nan))[0].status == "infeasible"
        assert built.solve(context, relaxed=True)[0].objective < least_cost(problem)
        copy = pickle.loads(pickle.dumps(built))
        assert copy.solve(context, gap=0)[0].objective == pytest.approx(least_cost(problem))
        return outcome.objective

    kept = [cost for cost, plan in plans_of(problem) if plan.served[0].depot == "D2"]
    assert with_model(problem, "labels", look) == pytest.approx(min(kept))


def most_of(matrix, terms):
    """By SciPy's own solver."""
    cost = np.zeros(matrix.width)
    cost[list(terms)] = list(terms.values())
    rows = coo_array((matrix.values, (matrix.rows, matrix.columns)), (matrix.height, matrix.width))
    limits = LinearConstraint(rows, matrix.row_lower, matrix.row_upper)
    bounds = Bounds(matrix.lower, matrix.upper)
    model = {"constraints": limits, "bounds": bounds, "integrality": matrix.integer}
    # Now and then it gives up over its own tolerances.
    runs = (milp(-cost, **model, options={"presolve": on}) for on in (True, False))
    return -next(run.fun for run in runs if run.success)


def chain(problem, model, context):
    """Balance rows either way round, with backlog, sales, returns and switches of several kinds."""
    draw, before = random.Random(problem.depots[0].fee), mip.xsum([])
    on = [model.add_var(var_type=mip.BINARY) for _ in range(8)]
    for t in range(4):
        made, stock, late, sold = (model.add_var(ub=30) for _ in range(4))
        switch = draw.choice([on[t] + on[3 + t], on[t], 1 - on[t], on[t] - on[4 + t]])
        model.add_constr(made <= 30 * switch)
        model.add_constr(on[4 + t] <= on[t])
        flow = before + draw.choice([1, 2]) * made - stock + draw.choice([0, late, -sold])
        sign = draw.choice([1, -1])
        model.add_constr(sign * flow == sign * draw.choice([-2, 0, 3, 5]))
        before = stock - late * (late in flow.expr)
    return lambda: None


@pytest.mark.parametrize("seed", range(6))
def test_no_path_inequality_cuts_off_a_solution(seed):
    prodplan.register(prodplan.Formulation("chain", Depots, chain))
    problem = attrs.evolve(
        each := random_depots(0), depots=[attrs.evolve(each.depots[0], fee=seed)]
    )
    matrix = with_model(problem, "chain", lambda _, built: built.matrix)
    network, point = Network(matrix), np.random.default_rng(seed).random(matrix.width)
    point = np.where(matrix.integer, point / 5, 5 * point).tolist()
    cuts = [*network.short_cuts(math.inf), *network.violated_cuts(point, math.inf)]
    assert cuts and all(most_of(matrix, terms) <= most + 1e-4 for terms, most in cuts)


def test_tightening_lifts_the_lp_of_the_scaffold_and_keeps_its_optimum():
    def look(context, built):
        before = built.solve(context, relaxed=True)[0].objective, built.solve(context)[0].objective
        built.tighten(context, math.inf)
        return *before, built.solve(context, relaxed=True)[0].objective

    problem = case("lot-sizing/two-machines.json")
    weak, best, tight = with_model(problem, "my-model", look)
    assert weak + 0.5 * (best - weak) < tight <= best + 1e-6
