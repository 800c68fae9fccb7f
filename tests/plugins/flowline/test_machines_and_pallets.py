"""Parallel machines and pallets, against the cases, closed forms, Ciw and enumeration."""

import itertools
import math
import random

import attrs
import numpy as np
import pytest

import prodplan
from prodplan_flowline.analysis.events import Events
from prodplan_flowline.analysis.line import Line
from prodplan_flowline.analysis.markov_chain import solve_chain
from prodplan_flowline.analysis.recursion import Recursion
from prodplan_flowline.analysis.sampling import Purpose
from prodplan_flowline.analysis.simulation import simulate
from tests.plugins.flowline.lines import BLOCKING, line_of, plan_of, sizes_of, solve
from tests.support import EXPECTED, case, cases_of


def given_sizes(problem):
    return tuple(station.buffer for station in problem.stations[:-1])


def simulated(problem):
    return simulate(Line.of(problem), given_sizes(problem), Purpose.CHECK)


def assert_both_give(problem, rate, wip):
    exact, found = solve_chain(Line.of(problem), given_sizes(problem)), simulated(problem)
    assert (exact.rate, exact.wip) == pytest.approx((rate, wip), abs=1e-6)
    assert found.rate == pytest.approx(rate, rel=0.003)
    assert found.wip == pytest.approx(wip, rel=0.01)
    assert found.blocked == pytest.approx(exact.blocked, abs=0.005)
    assert found.starved == pytest.approx(exact.starved, abs=0.005)


@pytest.mark.parametrize("name", cases_of("pallets"))
def test_the_cases(name):
    result, expected = solve(case(name), "markov"), EXPECTED[name]
    assert result.status == "optimal"
    assert {key: result.stats[key] for key in expected} == pytest.approx(expected, abs=1e-6)
    assert_both_give(case(name), expected["rate"], expected["wip"])
    for row in result.tables["stations"]:
        assert row["working"] + row["blocked"] + row["starved"] + row["down"] == pytest.approx(1)


@pytest.mark.parametrize("blocking", BLOCKING)
@pytest.mark.parametrize(("machines", "buffer"), [(1, 20), (3, 0), (5, 4)])
def test_one_machine_before_several_is_an_mmcn_queue(blocking, machines, buffer):
    after, rate = blocking == "after-service", 1.1 / machines
    room = buffer + machines + after
    weights = np.cumprod([1, *(1 / (rate * min(n, machines)) for n in range(1, room + 1))])
    chances = weights / weights.sum()
    # The first station has a part of its own unless the queue is full.
    wip = chances @ np.arange(room + 1) + 1 - chances[-1]
    problem = line_of([1, rate], [buffer], machines=[1, machines], blocking=blocking)
    assert_both_give(problem, 1 - chances[-1], wip)


@pytest.mark.parametrize("blocking", BLOCKING)
@pytest.mark.parametrize("pallets", [1, 3, 4, 9])
def test_a_loop_that_never_blocks_has_a_product_form(blocking, pallets):
    rates, machines = [0.5, 1.2, 0.3, 1], [2, 1, 3, 1]

    def weight(state):
        return math.prod(
            1 / (rate * min(n, count))
            for rate, count, parts in zip(rates, machines, state, strict=True)
            for n in range(1, parts + 1)
        )

    states = [s for s in itertools.product(range(pallets + 1), repeat=4) if sum(s) == pallets]
    weights = [weight(state) for state in states]
    working = np.average([min(state[0], 2) for state in states], weights=weights)
    later = np.average([sum(state[1:]) for state in states], weights=weights)
    problem = line_of(rates, [9] * 3, machines=machines, blocking=blocking, pallets=pallets)
    assert_both_give(problem, 0.5 * working, working + later)


@pytest.mark.parametrize("seed", range(6))
def test_the_chain_and_the_simulation_agree_where_loops_block(seed):
    draw = random.Random(seed)
    machines = [draw.randint(1, 4) for _ in range(4)]
    rates = [draw.uniform(0.7, 1.3) / count for count in machines]
    sizes, pallets = tuple(draw.randint(0, 2) for _ in range(3)), [4, 10, None][seed % 3]
    problem = line_of(rates, sizes, machines=machines, blocking=BLOCKING[seed % 2], pallets=pallets)
    exact = solve_chain(Line.of(problem), sizes)
    assert_both_give(problem, exact.rate, exact.wip)


def test_a_long_loop_with_few_pallets_is_exact():
    stats = solve(line_of([1] * 70, [1] * 69, pallets=2), "markov").stats
    assert (stats["rate"], stats["parts_simulated"]) == (pytest.approx(2 / 71), 0)


@pytest.mark.parametrize("blocking", BLOCKING)
def test_one_pallet_never_waits(blocking):
    each = {"scv": 2, "distribution": "lognormal", "mtbf": 20, "mttr": 5}
    problem = line_of([1, 0.5], [0], machines=[1, 2], each=each, blocking=blocking, pallets=1)
    found = prodplan.check(problem, plan_of([0]))
    assert (found.stats["wip"], found.stats["flow_time"]) == pytest.approx((1, 3.75), rel=0.001)
    second = found.tables["stations"][1]
    assert [second[state] for state in ("working", "down", "blocked", "starved")] == pytest.approx(
        [1 / 3.75, 0.25 / 3.75, 0, 2.5 / 3.75], abs=0.001
    )


@pytest.mark.parametrize(
    ("fields", "rate", "wip"),
    [
        ({}, 1, 6),
        ({"pallets": 5}, 5 / 6, 5),
        ({"blocking": "before-service"}, 2 / 5, 5 + 4 / 5),
    ],
)
def test_constant_times_give_exact_figures(fields, rate, wip):
    problem = line_of([1, 1 / 3, 1 / 2], [2, 0], machines=[1, 3, 2], each={"scv": 0}, **fields)
    found, run = simulated(problem), Events(Line.of(problem), (2, 0))
    assert (found.rate, found.half_width) == (pytest.approx(rate, rel=1e-12), 0)
    times = np.repeat([[1.0], [3], [2]], 6_000, axis=1)
    assert 6_000 / run.feed(times) == pytest.approx(rate, rel=0.002)
    assert found.wip == pytest.approx(wip, rel=1e-4)


def departures_in_ciw(times, machines, sizes, pallets):
    """A loop after service, in which each station takes its times in the order of its starts."""
    ciw = pytest.importorskip("ciw")
    count = len(machines)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([0.0, math.inf])] + [None] * (count - 1),
        batching_distributions=[ciw.dists.Deterministic(pallets)] * count,
        service_distributions=[ciw.dists.Sequential(list(row)) for row in times],
        number_of_servers=machines,
        queue_capacities=[math.inf, *sizes],
        routing=[[float(j == (k + 1) % count) for j in range(count)] for k in range(count)],
    )
    ciw.seed(0)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(400)
    return sorted(each.exit_date for each in simulation.get_all_records() if each.node == count)


@pytest.mark.parametrize(
    ("simulator", "pallets"),
    [(Events, 3), (Events, 9), (Events, None), (Recursion, 7), (Recursion, None)],
)
def test_every_part_leaves_when_it_does_in_ciw(simulator, pallets):
    machines, sizes = [2, 1, 4, 3], (1, 0, 2)
    times = np.random.default_rng(0).lognormal(-0.5, 1, (4, 400)) * np.c_[machines]
    run = simulator(Line.of(line_of([1] * 4, sizes, machines=machines, pallets=pallets)), sizes)
    ends = np.cumsum([run.feed(piece.copy()) for piece in np.split(times, [30, 31, 90], axis=1)])
    if simulator is Events:
        # It starts with the times of one part more than the line holds.
        starts = np.hstack([times[:, : 1 + (pallets or 13)], times])
    else:
        # It starts with a finished part on every machine but one.
        starts = [[0.0] * sum(c - 1 for c in machines[k:]) + list(times[k]) for k in range(4)]
    expected = departures_in_ciw(starts, machines, sizes, pallets or 20)
    assert ends[:3] == pytest.approx([expected[n - 1] for n in (30, 31, 90)])


@pytest.mark.parametrize(
    ("blocking", "pallets"), [(BLOCKING[0], None), (BLOCKING[0], 7), (BLOCKING[1], 5)]
)
def test_both_searches_match_enumeration(blocking, pallets):
    problem = line_of(
        [1.1, 0.3, 0.9, 0.5],
        machines=[1, 3, 1, 2],
        blocking=blocking,
        pallets=pallets,
        total_buffer=4,
        precision=0.01,
    )
    every = (sizes for sizes in itertools.product(range(5), repeat=3) if sum(sizes) == 4)
    best = max(prodplan.check(problem, plan_of(sizes)).objective for sizes in every)
    proven = solve(problem, "markov", gap=0)
    assert (proven.status, proven.objective) == ("optimal", pytest.approx(best, rel=1e-8))
    target = attrs.evolve(problem, total_buffer=None, target_rate=0.9999 * best)
    assert solve(target, "markov").objective == 4
    if blocking == "after-service":
        assert solve(problem).objective == pytest.approx(best, rel=0.001)
        assert solve(target).objective == 4


@pytest.mark.parametrize("method", ["markov", "simulation-search"])
def test_spaces_that_no_pallet_can_reach_are_still_placed(method):
    result = solve(line_of([1, 1, 1], pallets=3, total_buffer=1_000), method)
    assert (result.objective, sum(sizes_of(result))) == (pytest.approx(3 / 5), 1_000)


@pytest.mark.parametrize(
    ("pallets", "reason"),
    [(2, "at least 3 pallets, and the line has 2"), (4, "make 0.6667 with 4 pallets")],
)
def test_too_few_pallets_get_the_number_that_would_do(pallets, reason):
    # Three equal stations that never block make n / (n + 2) with n pallets.
    problem = line_of([1, 1, 1], pallets=pallets, target_rate=0.81)
    result = solve(problem)
    assert result.status == "infeasible"
    assert reason in result.reasons[0]
    assert result.reasons[-1].startswith(f"Raise pallets from {pallets} to 9")
    assert solve(problem.with_changes(result.changes), "markov").status == "optimal"


def test_a_target_that_pallets_just_reach_is_met():
    result = solve(line_of([1, 1], machines=[2, 2], pallets=2, target_rate=1), "markov")
    assert (result.status, result.objective) == ("optimal", 0)
