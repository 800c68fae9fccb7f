"""A line has no unit but that of time, and the order of its stations is part of it."""

import random

import attrs
import pytest

from prodplan_flowline.analysis import sampling
from tests.plugins.flowline.lines import BLOCKING, line_of, sizes_of, solve
from tests.plugins.units import Units, assert_same_answer, scaled, seeds

TIMES = [Units(time=factor) for factor in (1e-6, 1e9, 1e-3, 1e4)]


def in_units(problem, units):
    time = units.time
    stations = [scaled(each, rate=1 / time, mtbf=time, mttr=time) for each in problem.stations]
    changed = attrs.evolve(scaled(problem, target_rate=1 / time), stations=stations)
    return changed, 1 / time if problem.target_rate is None else 1


@pytest.mark.parametrize("seed", seeds(12))
def test_the_unit_of_time_changes_no_proof(seed):
    draw = random.Random(seed)
    rates = [draw.uniform(0.8, 1.4) for _ in range(3)]
    task = [{"total_buffer": 4}, {"target_rate": 0.6}, {"target_rate": 0.79}][seed % 3]
    problem = line_of(rates, each={"max_buffer": 3}, blocking=draw.choice(BLOCKING), **task)
    assert_same_answer(problem, in_units, [("markov", {})], seed, changes=TIMES)


@pytest.mark.parametrize(
    ("method", "options", "task"),
    [
        ("simulation-search", None, {"total_buffer": 4}),
        ("simulation-search", None, {"target_rate": 0.6}),
        ("simulation-search", None, {"buffers": [1, 2], "machines": [1, 2, 1], "pallets": 4}),
        ("discrete-lp", {"periods": 100, "warm_up": 10}, {"total_buffer": 9}),
        ("continuous-lp", {"parts": 100, "warm_up": 10}, {"buffers": [1, 2]}),
    ],
)
def test_the_unit_of_time_changes_no_estimate(method, options, task, monkeypatch):
    if not task.keys() & {"machines", "pallets"}:
        # On a plain line the unit picks another random sample, as a seed would.
        monkeypatch.setattr(sampling, "_fingerprint", lambda stage, unit: 0)
    each = {"scv": 0.5, "mtbf": 40, "mttr": 2}
    problem = line_of([1.3, 0.9, 1], each=each, precision=0.02, **task)
    known = solve(problem, method, options=options)
    for units in TIMES[:2]:
        result = solve(in_units(problem, units)[0], method, options=options)
        assert sizes_of(result) == sizes_of(known)
        assert result.stats["rate"] * units.time == pytest.approx(known.stats["rate"])
        assert result.model_objective * units.time == pytest.approx(known.model_objective)
