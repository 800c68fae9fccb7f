import tracemalloc

import numpy as np
import pytest

import prodplan
from prodplan_flowline import FlowLine, Station
from prodplan_flowline.analysis import simulation
from prodplan_flowline.analysis.line import Line
from prodplan_flowline.analysis.markov_chain import solve_chain
from prodplan_flowline.analysis.recursion import Recursion
from prodplan_flowline.analysis.sampling import Purpose, Sample
from prodplan_flowline.analysis.simulation import simulate
from tests.plugins.flowline.lines import BLOCKING, departures, line_of, plan_of, queue_rate


def drawn(station, parts=400_000):
    return Sample(Line.of(FlowLine([station])), Purpose.MODEL, 1).draw(parts)[0]


@pytest.mark.parametrize("distribution", ["phase", "gamma", "lognormal"])
@pytest.mark.parametrize("scv", [0, 1e-300, 0.01, 0.25, 0.3, 1 / 3, 0.7, 0.999, 1, 1.5, 2])
def test_a_sampler_has_its_mean_and_scv(distribution, scv):
    times = drawn(Station("A", 4, scv, distribution))
    assert times.min() >= 0
    assert times.mean() == pytest.approx(0.25, rel=0.008)
    assert times.var() / times.mean() ** 2 == pytest.approx(scv, rel=0.05, abs=1e-12)


@pytest.mark.parametrize(
    ("distribution", "scv", "third_moment"),
    [("phase", 0.5, 3), ("phase", 2, 16.5), ("gamma", 2, 15), ("lognormal", 0.5, 1.5**3)],
)
def test_a_sampler_has_its_shape(distribution, scv, third_moment):
    times = drawn(Station("A", 1, scv, distribution), 1_000_000)
    assert np.mean(times**3) == pytest.approx(third_moment, rel=0.04)


def test_measured_times_are_drawn_with_replacement():
    values, counts = np.unique(drawn(Station("A", times=[1, 1, 2, 8])), return_counts=True)
    assert values.tolist() == [1, 2, 8]
    assert counts / counts.sum() == pytest.approx([0.5, 0.25, 0.25], abs=0.003)


@pytest.mark.parametrize(("mtbf", "mttr"), [(20, 5), (0.1, 0.3)])
def test_failures_are_counted_in_working_time(mtbf, mttr):
    times = drawn(Station("A", 0.5, 0, mtbf=mtbf, mttr=mttr))
    failures = 2 / mtbf
    assert times.mean() == pytest.approx(2 + failures * mttr, rel=0.005)
    assert times.var() == pytest.approx(failures * 2 * mttr**2, rel=0.04)


def test_samples_for_different_purposes_differ():
    line = Line.of(line_of([1, 1], [0]))
    firsts = [time for each in Purpose for time in Sample(line, each, 0).draw(1)[:, 0]]
    assert len(set(firsts)) == len(firsts)


@pytest.mark.parametrize("blocking", BLOCKING)
@pytest.mark.parametrize("sizes", [(), (0,), (3, 0, 1, 7), (500, 2)])
def test_the_compiled_recursion_equals_the_written_one(blocking, sizes):
    times = np.random.default_rng(0).exponential(size=(len(sizes) + 1, 300))
    run = Recursion(Line.of(line_of([1] * len(times), sizes, blocking=blocking)), sizes)
    ends = np.cumsum([run.feed(piece.copy()) for piece in np.split(times, [1, 50, 170], axis=1)])
    assert ends == pytest.approx(departures(times, sizes, blocking)[-1, [0, 49, 169, 299]])


@pytest.mark.parametrize("blocking", BLOCKING)
@pytest.mark.parametrize(
    ("rates", "buffer"),
    [((1, 1), 0), ((0.7, 1), 1), ((10, 9), 4), ((1e-6, 1e-6), 32), ((3, 1), 200)],
)
def test_two_stations_are_an_mm1n_queue(blocking, rates, buffer):
    line, exact = (
        Line.of(line_of(rates, [buffer], blocking=blocking)),
        queue_rate(*rates, buffer, blocking),
    )
    assert solve_chain(line, (buffer,)).rate == pytest.approx(exact, rel=1e-9)
    assert simulate(line, (buffer,), Purpose.CHECK).rate == pytest.approx(exact, rel=0.002)


@pytest.mark.parametrize("blocking", BLOCKING)
@pytest.mark.parametrize("sizes", [(0, 2), (1, 0, 2, 1), (5, 4, 6, 3), (0, 1, 0, 1, 0, 1, 0)])
def test_the_chain_and_the_simulation_agree(blocking, sizes):
    rates = [1.1, 0.9, 1.3, 1, 0.8, 1.2, 1, 2][: len(sizes) + 1]
    line = Line.of(line_of(rates, sizes, blocking=blocking))
    exact, simulated = solve_chain(line, sizes), simulate(line, sizes, Purpose.CHECK)
    assert simulated.half_width <= 0.001 * simulated.rate
    assert simulated.rate == pytest.approx(exact.rate, rel=0.002)
    assert simulated.blocked == pytest.approx(exact.blocked, abs=0.004)
    assert simulated.starved == pytest.approx(exact.starved, abs=0.004)
    idle = np.add(exact.blocked, exact.starved)
    assert (1 - idle) * rates == pytest.approx([exact.rate] * len(rates), rel=1e-8)


def test_a_reversed_line_has_the_same_rate():
    rates, sizes = [1, 1e3, 0.5, 2, 0.6], (9, 1, 4, 12)
    forth, back = (
        solve_chain(Line.of(line_of(rates[::way], sizes[::way])), sizes[::way]) for way in (1, -1)
    )
    assert forth.rate == pytest.approx(back.rate, rel=1e-9)


def test_the_interval_covers_the_exact_rate_95_times_in_100():
    covered = 0
    for rates, buffer in [((1, 1), 1), ((1, 0.8), 6)]:
        line = Line.of(line_of(rates, [buffer], precision=0.002))
        exact = queue_rate(*rates, buffer, "after-service")
        runs = (simulate(line, (buffer,), Purpose.ESTIMATE, seed) for seed in range(150))
        covered += sum(abs(each.rate - exact) <= each.half_width for each in runs)
    assert 0.91 <= covered / 300 <= 0.985


def test_rare_long_breakdowns_are_not_missed():
    # With no buffer, and blocking before service, the two stations take turns.
    each = {"scv": 0, "mtbf": 20_000, "mttr": 2_000}
    problem = line_of([1, 2], [0], each=each, blocking="before-service")
    found = prodplan.check(problem, plan_of([0]))
    assert found.objective == pytest.approx(1 / (1.5 * 1.1), rel=0.002)
    first = found.tables["stations"][0]
    assert [first[state] for state in ("working", "down", "blocked", "starved")] == pytest.approx(
        [1 / 1.65, 0.1 / 1.65, 0.55 / 1.65, 0], abs=0.002
    )


def test_two_stations_with_no_buffer_take_the_longer_of_their_times():
    stations = [Station("S1", times=[1, 3], buffer=0), Station("S2", 0.5, scv=0)]
    found = prodplan.check(FlowLine(stations), plan_of([0]))
    assert found.objective == pytest.approx(1 / 2.5, rel=0.002)


def test_constant_times_give_an_exact_rate():
    found = prodplan.check(line_of([3, 0.7, 2], [0, 5], each={"scv": 0}), plan_of([0, 5]))
    assert (found.objective, found.stats["rate_half_width"]) == (pytest.approx(0.7, rel=1e-12), 0)


def test_buffers_too_large_to_fill_still_get_an_honest_interval():
    line = Line.of(line_of([1, 1], [1_000_000]))
    found = simulate(line, (1_000_000,), Purpose.CHECK)
    assert abs(found.rate - 1_000_002 / 1_000_003) <= found.half_width <= 0.001


def test_memory_does_not_grow_with_the_run():
    def run_at(precision):
        line = Line.of(line_of([1, 1], [2], precision=precision))
        tracemalloc.start()
        parts = simulate(line, (2,), Purpose.CHECK).parts_simulated
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return parts, peak

    run_at(0.1)
    (short, small), (long, large) = run_at(0.1), run_at(0.0003)
    assert long > 10 * short
    assert large < 1.5 * small


def test_a_run_that_would_be_endless_stops_with_a_warning(monkeypatch):
    monkeypatch.setattr(simulation, "_MOST_STEPS", 1_000_000)
    problem = line_of([1, 1], [2], each={"scv": 2}, precision=1e-4)
    result = prodplan.solve(problem, isolate=False)
    assert result.stats["rate_half_width"] > 1e-4
    assert "longest run allowed" in result.warnings[0]


def test_a_wait_too_rare_to_see_is_still_within_the_interval():
    found = simulate(Line.of(line_of([1, 0.7], [32])), (32,), Purpose.CHECK)
    assert abs(found.rate - queue_rate(1, 0.7, 32, "after-service")) <= found.half_width < 1e-4
