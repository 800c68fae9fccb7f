"""The methods that work in rounds: their warm start, their bounds, and stopping early."""

import attrs
import numpy as np
import pytest

import prodplan
from prodplan_routing import Machine, Operation, Product, Routing
from prodplan_routing.analysis.plant import Plant
from prodplan_routing.model.network import Network
from prodplan_routing.search import estimate
from prodplan_routing.search.lagrangian import LagrangianBound
from prodplan_routing.search.stocks import Stocks
from prodplan_routing.search.tracing import split_flow
from tests.plugins.routing.plants import lathe_shop, random_plant, reference, solve
from tests.support import EXPECTED, SOLVERS, case, warnings_of_the_solve

IN_ROUNDS = ("flow", "column-generation")
COLD = {"head_start": "never"}


@pytest.mark.parametrize("iterations", [1, 30])
@pytest.mark.parametrize("seed", range(24, 36))
def test_a_head_start_never_changes_the_answer_however_poor_it_is(seed, iterations, monkeypatch):
    monkeypatch.setattr(estimate, "_ITERATIONS", iterations)
    problem = random_plant(seed)
    status, profit = reference(problem)
    for method in IN_ROUNDS:
        result = solve(problem, method, solver=SOLVERS[seed % 2], options={"head_start": "always"})
        assert (result.status, warnings_of_the_solve(result)) == (status, ())
        assert result.objective == pytest.approx(profit, abs=1e-6)


@pytest.mark.parametrize("limited", [False, True])
def test_flow_adds_the_arcs_that_its_head_start_missed(limited, solver, monkeypatch):
    monkeypatch.setattr(estimate.Estimate, "promising_arcs", lambda _: np.empty(0, int))
    problem = lathe_shop(max_backlog=2) if limited else case("routing/leads-and-costs.json")
    result = solve(problem, "flow", solver=solver, options={"head_start": "always"})
    assert result.objective == pytest.approx(reference(problem)[1], rel=1e-9)
    assert result.stats["variables"] > 2 * len(problem.products) * problem.period_count + 1


@pytest.mark.parametrize("name", ["leads-and-costs", "surplus", "six-by-six"])
@pytest.mark.parametrize("rounds", [1, 4])
def test_column_generation_stopped_early_has_a_plan_and_a_bound(name, rounds):
    problem, optimum = case(f"routing/{name}.json"), EXPECTED[f"routing/{name}.json"]["objective"]
    result = solve(problem, "column-generation", options={**COLD, "max_rounds": rounds})
    assert (result.status, result.stats["rounds"]) == ("feasible", rounds)
    assert prodplan.check(problem, result.plan).feasible
    assert result.objective < optimum < result.bound
    assert "capacity_value" not in result.tables


@pytest.mark.parametrize("method", ["auto", "column-generation"])
def test_a_plan_and_a_bound_come_before_any_solver_runs(method):
    name = "routing/ten-by-eight.json"
    result = solve(case(name), method, time_limit=0.001)
    assert (result.status, result.stopped_by) == ("feasible", "time-limit")
    assert result.plan.loads
    assert result.objective < EXPECTED[name]["objective"] < result.bound


@pytest.mark.parametrize("method", IN_ROUNDS)
def test_the_warm_start_alone_closes_a_loose_gap(method):
    problem = prodplan.generate("routing", stages=5, products=4, periods=40, utilisation=1.2)
    result = solve(problem, method, gap=0.02, options={"head_start": "always"})
    assert result.status == "optimal"
    assert not {"rounds", "variables"} & set(result.stats)
    assert result.objective < solve(problem, "flow", options=COLD).objective < result.bound


def test_column_generation_takes_its_first_columns_from_a_start():
    problem = case("routing/leads-and-costs.json")
    best = solve(problem, "flow")
    options = {**COLD, "max_rounds": 1}
    result = solve(problem, "column-generation", start=best, options=options)
    assert result.model_objective == pytest.approx(best.objective)


def test_the_shares_are_of_every_route_in_every_period():
    stats = solve(lathe_shop(), "column-generation").stats
    assert (stats["columns_generated"], stats["columns_used"]) == (4, 4)
    assert stats["share_generated"] == stats["share_used"] == 4 / (2 * 3)


@pytest.mark.parametrize(("capacity", "status"), [(1000.5, "optimal"), (999.9, "infeasible")])
def test_phase_1_decides_where_buying_in_would_pay(capacity, status, solver, monkeypatch):
    """A unit of Contract takes the time of a thousand units of Spot, and may not be late."""
    monkeypatch.setattr(Routing, "obstacles", lambda _: ())
    problem = Routing(
        1,
        [Machine("Oven", capacity)],
        [Product("Contract", 1, 1, max_backlog=0), Product("Spot", 2000, 1)],
        [Operation("Contract", 1, "Oven", 1000), Operation("Spot", 1, "Oven", 1)],
    )
    result = solve(problem, "column-generation", solver=solver)
    assert (result.status, result.objective) == (status, reference(problem)[1])


def test_the_bound_holds_at_any_rents_and_is_tight_at_the_right_ones():
    draw = np.random.default_rng(0)
    for problem in map(random_plant, range(40)):
        status, optimum = reference(problem)
        if status == "optimal":
            network = Network(Plant.of(problem))
            bound = LagrangianBound(network)
            worth = solve(problem, "path").tables["capacity_value"]
            right = np.array([row["value"] for row in worth])
            for duals in (right, *draw.exponential(3, (5, len(right)))):
                assert bound.at(duals, network.cheapest(duals)[0]) >= optimum - 1e-6
                assert not bound.proves_infeasible(duals)
            if not problem.sell_surplus:
                assert bound.at(right, network.cheapest(right)[0]) == pytest.approx(
                    optimum, abs=1e-6
                )


def test_any_flow_is_cut_back_to_a_plan_with_the_profit_claimed():
    draw = np.random.default_rng(0)
    for problem in map(random_plant, range(30)):
        network = Network(Plant.of(problem))
        arcs, flow = network.usable_arcs(), np.zeros(len(network.cell))
        flow[arcs] = np.maximum(draw.normal(5, 8, len(arcs)), 0)
        paths, quantities = split_flow(network, flow, draw)
        fitted, profit, in_time = Stocks(network).fit(paths, quantities)
        evaluation = prodplan.check(problem, network.plan(network.flow_on(paths, fitted)))
        assert evaluation.feasible == in_time
        assert evaluation.objective == pytest.approx(profit)


def test_a_plant_with_nothing_at_stake():
    problem = attrs.evolve(lathe_shop(), products=[Product("Shaft", 0, 0)])
    for method in IN_ROUNDS:
        result = solve(problem, method, options={"head_start": "always"})
        assert (result.status, result.objective) == ("optimal", 0)
