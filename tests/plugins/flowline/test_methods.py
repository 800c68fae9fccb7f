import itertools
import random

import attrs
import numpy as np
import pytest

import prodplan
from prodplan.testing import check_method, generated
from prodplan_flowline import FlowLine, Station
from prodplan_flowline.analysis.buffer_limits import BufferLimits
from prodplan_flowline.analysis.line import Line
from prodplan_flowline.analysis.sampling import Purpose, Sample
from prodplan_flowline.methods import simulation_search
from prodplan_flowline.methods.discrete_lp import capacities
from prodplan_flowline.search import critical_path, moves
from tests.plugins.flowline.lines import (
    BLOCKING,
    departures,
    line_of,
    plan_of,
    queue_rate,
    sizes_of,
    solve,
)
from tests.support import EXPECTED, SOLVERS, case, cases_of


@pytest.mark.parametrize("name", cases_of("flow-line"))
def test_markov_gives_the_expected_values(name):
    result, expected = solve(case(name), "markov", gap=0), EXPECTED[name]
    assert result.status == "optimal"
    assert result.stats["rate_half_width"] == 0
    assert result.objective == pytest.approx(
        expected.get("rate", expected.get("total_buffer")), abs=1e-6
    )
    assert sizes_of(result) == expected.get("buffers", sizes_of(result))
    for sizes, rate in expected.get("runners_up", {}).items():
        other = prodplan.check(case(name), plan_of(map(int, sizes.split("-"))))
        assert other.objective == pytest.approx(rate, abs=1e-6)


@pytest.mark.parametrize("name", cases_of("flow-line"))
def test_the_search_comes_close_and_claims_no_proof(name):
    result, expected = solve(case(name)), EXPECTED[name]
    assert (result.method, result.status, result.bound) == ("simulation-search", "feasible", None)
    assert result.model_objective == pytest.approx(result.stats["rate"], rel=0.002)
    assert result.stats["model_half_width"] <= 0.001 * result.model_objective
    if "rate" in expected:
        assert result.objective == pytest.approx(expected["rate"], rel=0.001)
    else:
        assert result.objective == expected["total_buffer"]


@pytest.mark.parametrize("seed", range(2))
def test_both_searches_match_brute_force_within_limits(seed):
    draw = random.Random(seed)
    limits = [{}, {}, {"max_buffer": 1}, {"buffer": 1}]
    draw.shuffle(limits)
    stations = [
        Station(f"S{k + 1}", draw.uniform(0.6, 1.4), **each) for k, each in enumerate([*limits, {}])
    ]
    problem = FlowLine(stations, BLOCKING[seed % 2], total_buffer=5, precision=0.01)
    allowed = [range(each.get("buffer", 0), max(each.values(), default=5) + 1) for each in limits]
    every = (sizes for sizes in itertools.product(*allowed) if sum(sizes) == 5)
    checks = (prodplan.check(problem, plan_of(sizes)) for sizes in every)
    best = max(each.objective for each in checks if each.feasible)
    assert solve(problem, "markov", gap=0).objective == pytest.approx(best, rel=1e-8)
    assert solve(problem).objective == pytest.approx(best, rel=0.001)
    for share, spaces in ((0.998, 5), (1.0001, 6)):
        target = attrs.evolve(problem, total_buffer=None, target_rate=share * best)
        assert [solve(target, each).objective for each in ("markov", None)] == [spaces] * 2


def test_the_search_finds_the_slow_pair_of_a_long_line():
    rates = [4] * 3 + [1, 1] + [4] * 5
    problem = line_of(rates, total_buffer=18, each={"scv": 1}, precision=0.01)
    result = solve(problem)
    assert sizes_of(result)[3] >= 9
    assert result.objective > 1.08 * prodplan.check(problem, plan_of([2] * 9)).objective


@pytest.mark.parametrize("blocking", BLOCKING)
@pytest.mark.parametrize("fields", [{}, {"machines": [1, 2, 3] * 8, "pallets": 60}])
def test_critical_paths_find_the_slow_pair_within_limits(monkeypatch, blocking, fields):
    monkeypatch.setattr(critical_path, "_MOVES", 20)
    speeds = [2] * 11 + [1, 1] + [2] * 11
    rates = np.divide(speeds, fields.get("machines", 1))
    problem = line_of(
        rates, [5], each={"max_buffer": 6}, blocking=blocking, total_buffer=40, **fields
    )
    limits = BufferLimits.of(problem)
    sizes = critical_path.level_gains(Line.of(problem), limits, 40, 0, lambda: False)
    assert (sum(sizes), sizes[0], sizes[11], max(sizes)) == (40, 5, 6, 6)
    assert sum(sizes[9:14]) > 2 * sum(sizes[18:])


def test_a_long_line_starts_from_its_critical_paths(monkeypatch):
    monkeypatch.setattr(critical_path, "_MOVES", 20)
    monkeypatch.setattr(moves, "_STEPS_A_SELECTION", 0)
    problem = line_of([2] * 11 + [1, 1] + [2] * 11, total_buffer=46, precision=0.01)
    first = solve(problem).history[0].objective
    assert first > 1.1 * prodplan.check(problem, plan_of([2] * 23)).objective


def test_the_time_limit_cuts_the_first_evaluation_short(monkeypatch):
    monkeypatch.setattr(simulation_search, "_STEPS_NEVER_CUT", 0)
    problem = line_of([1, 1], [2], each={"scv": 0.5})
    result, whole = solve(problem, time_limit=1e-6), prodplan.check(problem, plan_of([2]))
    assert result.stats["parts_simulated"] < whole.stats["parts_simulated"] / 10
    assert abs(result.objective - whole.objective) < result.stats["rate_half_width"]
    assert "cut the simulation short" in result.warnings[0]
    assert not whole.warnings
    target = line_of([1, 1], each={"scv": 0.5}, target_rate=whole.objective * 1.003)
    assert sizes_of(solve(target, time_limit=1e-6)) > [2]


def test_two_equal_bottlenecks_are_both_relieved():
    # Before service, a pair with no buffer takes turns. No single space raises the rate.
    problem = line_of(
        [2, 2, 9, 9, 9, 2, 2], each={"scv": 0}, blocking="before-service", total_buffer=2
    )
    assert sizes_of(solve(problem)) == [1, 0, 0, 0, 0, 1]
    target = attrs.evolve(problem, total_buffer=None, target_rate=2)
    assert sizes_of(solve(target)) == [1, 1, 0, 0, 1, 1]


def test_a_simulated_target_is_met_with_no_space_to_spare():
    problem = line_of([1, 1], each={"scv": 0.5}, target_rate=0.9)
    (size,) = sizes_of(solve(problem))
    assert not prodplan.check(problem, plan_of([size - 1])).feasible


@pytest.mark.parametrize("method", ["simulation-search", "markov"])
def test_degenerate_lines(method):
    assert solve(line_of([2.5]), method).objective == 2.5
    assert solve(line_of([2.5], target_rate=2.5), method).objective == 0
    assert solve(line_of([1, 1, 1], target_rate=0.1), method).objective == 0
    assert sizes_of(solve(line_of([1, 1, 1], total_buffer=0), method)) == [0, 0]
    assert sizes_of(solve(line_of([1, 1, 1], [2, 1], total_buffer=3), method)) == [2, 1]
    assert solve(line_of([1, 1, 1], [2, 1], target_rate=0.5), method).objective == 3


def test_a_seed_reproduces_a_result_on_any_number_of_workers():
    problem = line_of([1, 1.2, 0.9, 1.1], each={"scv": 0.5}, total_buffer=6, precision=0.02)
    one, again, other = (solve(problem, seed=s, workers=w) for s, w in ((1, 1), (1, 2), (2, 1)))
    assert (one.plan, one.objective, one.model_objective) == (
        again.plan,
        again.objective,
        again.model_objective,
    )
    assert one.model_objective not in (other.model_objective, one.objective)


@pytest.mark.parametrize("task", [{"total_buffer": 40}, {"target_rate": 0.5}])
def test_with_no_time_the_search_still_leaves_a_checked_plan(task):
    result = solve(line_of([1] * 9, precision=0.01, **task), time_limit=1e-6)
    assert (result.status, result.stopped_by) == ("feasible", "time-limit")


def test_a_start_is_never_lost():
    problem = case("flow-line/allocate-5.json")
    result = solve(problem, start=plan_of([2, 3, 2, 1]), time_limit=1e-6)
    assert sizes_of(result) == [2, 3, 2, 1]


@pytest.mark.parametrize("blocking", BLOCKING)
def test_the_continuous_model_equals_the_recursion(solver, blocking):
    sizes = [2, 0, 1]
    each = {"scv": 0.6, "mtbf": 0.2, "mttr": 0.05}
    problem = line_of([90, 110, 100, 80], sizes, each=each, blocking=blocking, precision=0.05)
    options = {"parts": 150, "warm_up": 20}
    result = solve(problem, "continuous-lp", solver=solver, seed=7, options=options)
    left = departures(Sample(Line.of(problem), Purpose.MODEL, 7).draw(170), sizes, blocking)[-1]
    assert result.model_objective == pytest.approx(150 / (left[-1] - left[19]), rel=1e-7)
    assert (result.status, result.bound) == ("feasible", None)


def test_capacities_count_the_parts_finished_in_each_period():
    (source,) = Sample(Line.of(line_of([1 / 0.3], each={"scv": 0})), Purpose.MODEL, 0).sources
    assert capacities(source, 0.75, 50_000) == [2, 3] * 25_000


def test_the_discrete_model_equals_a_run_in_periods(solver):
    problem, periods = line_of([1, 0.9], [2]), 400
    options = {"periods": periods, "warm_up": 0, "period_length": 2}
    result = solve(problem, "discrete-lp", solver=solver, options=options)
    first, second = (
        capacities(source, 2, periods)
        for source in Sample(Line.of(problem), Purpose.MODEL, 0).sources
    )
    stock = output = 0
    for can_make, can_take in zip(first, second[1:], strict=False):
        taken = min(stock + can_make, can_take)
        stock, output = min(stock + can_make - taken, 2), output + taken
    assert result.model_objective == pytest.approx(output / periods / 2)


def test_the_discrete_model_is_accurate_at_its_default_period_length():
    problem = line_of([50, 45], [8], blocking="before-service")
    result = solve(problem, "discrete-lp", solver="cbc")
    assert result.model_objective == pytest.approx(
        queue_rate(50, 45, 8, problem.blocking), rel=0.03
    )
    assert not result.warnings


def test_the_discrete_model_allocates_within_limits_and_warns(solver):
    stations = [
        Station("S1", 9, buffer=1),
        Station("S2", 9),
        Station("S3", 1, max_buffer=6),
        Station("S4", 1, scv=2),
    ]
    problem = FlowLine(stations, total_buffer=9, precision=0.05)
    result = solve(problem, "discrete-lp", solver=solver, options={"periods": 300, "warm_up": 20})
    assert (sizes_of(result), result.status, result.bound) == ([1, 2, 6], "feasible", None)
    small, variable = result.warnings
    assert "under 4 spaces, as behind S1 and S2" in small
    assert "SCV over 1, as at S4" in variable


@pytest.mark.parametrize(
    ("method", "problem", "words"),
    [
        ("markov", line_of([1, 1], [1], each={"scv": 0.5}), "S1 and S2"),
        ("markov", line_of([1, 1], [1], each={"distribution": "lognormal"}), "exponential"),
        ("markov", line_of([1, 1], [1], each={"mtbf": 9, "mttr": 1}), "no breakdowns"),
        ("markov", line_of([1] * 30, total_buffer=300), "states"),
        ("markov", line_of([1] * 30, target_rate=0.9), "states"),
        ("markov", line_of([1] * 9, target_rate=0.99), "states"),
        ("markov", line_of([1] * 3, [0, 0], machines=[200] * 3), "600 machines, .* states"),
        ("markov", line_of([1] * 2_000, [9] * 1_999, pallets=10**4), "10,000 pallets, .* states"),
        ("markov", line_of([1] * 40, total_buffer=20, pallets=2), "ways to place 20 spaces"),
        ("discrete-lp", line_of([1, 1], [1], machines=[1, 2]), "no parallel machines"),
        ("continuous-lp", line_of([1, 1], [1], pallets=2), "no pallets"),
        ("discrete-lp", line_of([1, 1], target_rate=0.5), "target_rate"),
        ("discrete-lp", line_of([1, 1e9], [1]), "period_length"),
        ("discrete-lp", line_of([1] * 200, total_buffer=9), "variables"),
        ("continuous-lp", line_of([1, 1], total_buffer=2), "given buffers"),
        ("continuous-lp", line_of([1] * 400, [0] * 399), "variables"),
    ],
)
def test_a_refusal_names_the_cause_and_another_method(method, problem, words):
    with pytest.raises(prodplan.DeclinedError, match=f"{words}.*simulation-search"):
        solve(problem, method)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("simulation-search", None),
        ("markov", None),
        ("discrete-lp", {"periods": 200, "warm_up": 20}),
        ("continuous-lp", {"parts": 200, "warm_up": 20}),
    ],
)
def test_every_method_keeps_the_contract(method, options):
    small = {"test_bed": "B", "stations": 3, "scv": 1, "spread": 0.2}
    problems = [
        *generated("flow-line", 1, allocate=False, **small),
        *generated("flow-line", 1, allocate=True, **small),
    ]
    solvers = SOLVERS if method.endswith("-lp") else SOLVERS[:1]
    results = check_method(
        method, problems, reference="markov", solvers=solvers, options=options, time_limit=60
    )
    assert all(result.plan is not None for result in results)


@pytest.mark.parametrize(
    ("method", "options", "name"),
    [("discrete-lp", {"periods": 5}, "balance"), ("continuous-lp", {"parts": 5}, "space")],
)
def test_a_model_exports_with_readable_names(tmp_path, method, options, name):
    prodplan.export(line_of([1, 1], [1]), method, tmp_path / "line.lp", options=options)
    assert name in (tmp_path / "line.lp").read_text()


@pytest.mark.parametrize("seed", range(2))
def test_the_discrete_model_allocates_as_well_as_every_given_allocation(solver, seed):
    rates, options = [1, 1.2, 0.9, 1.1], {"periods": 120, "warm_up": 0, "period_length": 1}
    settings = {"solver": solver, "seed": seed, "gap": 0, "options": options}
    every = (sizes for sizes in itertools.product(range(4), repeat=3) if sum(sizes) == 3)
    given = [solve(line_of(rates, sizes), "discrete-lp", **settings) for sizes in every]
    chosen = solve(line_of(rates, total_buffer=3), "discrete-lp", **settings)
    assert chosen.model_objective == pytest.approx(max(each.model_objective for each in given))


def test_the_search_stops_once_the_slowest_station_never_waits():
    result = solve(line_of([2, 1, 2], total_buffer=200))
    assert (result.objective, sizes_of(result)) == (pytest.approx(1), [100, 100])
