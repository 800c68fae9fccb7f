import re

import attrs
import pytest
from matplotlib.figure import Figure

import prodplan
from prodplan_flowline import Buffer, BufferPlan, FlowLine, Station
from tests.plugins.flowline.lines import line_of, plan_of, solve
from tests.support import ROOT

EXAMPLE = ROOT / "examples" / "assembly_line.toml"
LOOP = ROOT / "examples" / "pallet_loop.toml"


def with_lathe(lathe, **fields):
    stations = [{"name": "Saw", "rate": 1, "buffer": 2}, {"name": "Lathe", **lathe}]
    return FlowLine([*stations, {"name": "Mill", "rate": 1}], **fields)


@pytest.mark.parametrize(
    ("lathe", "fields", "message"),
    [
        ({"rate": 0, "buffer": 1}, {}, "rate: 0 is out of range"),
        ({"rate": 1, "buffer": -1}, {}, "buffer: -1 is out of range"),
        ({"rate": 1, "buffer": 1, "machines": 0}, {}, "machines: 0 is out of range.* at least 1"),
        (
            {"rate": 1, "buffer": 4},
            {"total_buffer": 5},
            "buffer: .* come to 6, and total_buffer is 5",
        ),
        ({"rate": 1, "buffer": 4, "max_buffer": 3}, {}, "buffer: it is above the max_buffer"),
        ({"rate": 1}, {}, "buffer: no size is given"),
        ({"buffer": 1}, {}, "rate: the station has no speed"),
        ({"times": [], "buffer": 1}, {}, "rate: the station has no speed"),
        ({"times": [0, 0], "buffer": 1}, {}, "times: they are all 0"),
        ({"times": [1], "rate": 1, "scv": 0, "buffer": 1}, {}, "times: .* of rate and scv"),
        ({"rate": 1e-300, "buffer": 1}, {}, "rate: .*another unit"),
        ({"rate": 1, "mtbf": 9, "buffer": 1}, {}, "mttr: the station has an mtbf"),
        ({"rate": 1, "mttr": 9, "buffer": 1}, {}, "mtbf: the station has an mttr"),
        ({"rate": 1, "mtbf": 1e-9, "mttr": 1, "buffer": 1}, {}, "mtbf: .*million times"),
    ],
)
def test_bad_data_names_the_station(lathe, fields, message):
    with pytest.raises(prodplan.InputError, match=rf"\(Lathe\), {message}") as caught:
        with_lathe(lathe, **fields)
    assert len(caught.value.faults) == 1


def test_bad_lines_are_refused():
    with pytest.raises(prodplan.InputError, match="table is empty"):
        FlowLine([])
    with pytest.raises(prodplan.InputError, match="total_buffer is given too"):
        line_of([1, 1], total_buffer=1, target_rate=0.5)
    with pytest.raises(prodplan.InputError, match=r"\(S2\), buffer: the last station"):
        line_of([1, 1], [1, 1])
    with pytest.raises(prodplan.InputError, match=r"pallets: 0 is out of range.* at least 1"):
        line_of([1, 1], [1], pallets=0)
    with pytest.raises(prodplan.InputError, match="may have 10,000 machines"):
        line_of([1] * 11, [1] * 10, machines=[1_000] * 11)


def test_machines_that_no_pallet_can_reach_get_a_warning():
    (warning,) = line_of([1, 1], [1], machines=[2, 3], pallets=2).data_warnings()
    assert "stand idle at S2:" in warning


@pytest.mark.parametrize(
    ("sizes", "task", "message"),
    [
        ([2], {"total_buffer": 5}, "no buffer after Lathe"),
        ([2, 2], {"total_buffer": 5}, "add up to 4, and total_buffer is 5"),
        ([3, 2], {"total_buffer": 5}, "Saw has size 3, and it is fixed at 2"),
        ([2, 4], {"total_buffer": 6}, "Lathe has size 4, and its max_buffer is 3"),
        ([2, 3, 1], {"total_buffer": 5}, "Mill is the last station"),
        ([2, 0], {"target_rate": 0.7}, "short of the target of 0.7"),
        ([2, -1], {"target_rate": 0.1}, "-1 is out of range"),
    ],
)
def test_a_broken_rule_is_named(sizes, task, message):
    plan = BufferPlan(list(map(Buffer, ["Saw", "Lathe", "Mill"], sizes)))
    (violation,) = prodplan.check(with_lathe({"rate": 1, "max_buffer": 3}, **task), plan).violations
    assert message in violation


def test_a_target_is_met_unless_the_interval_lies_wholly_under_it():
    problem = line_of([1e-7, 1e-7], each={"scv": 0.5}, target_rate=1e-8)
    stats = prodplan.check(problem, plan_of([2])).stats
    for widths, met in ((0.9, True), (1.1, False)):
        target = stats["rate"] + widths * stats["rate_half_width"]
        assert (
            prodplan.check(attrs.evolve(problem, target_rate=target), plan_of([2])).feasible is met
        )


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (
            with_lathe({"rate": 0.6}, target_rate=0.8),
            "Lathe makes 0.6 even if it never waits, which is 0.2 short",
        ),
        (
            with_lathe({"rate": 1, "mtbf": 3, "mttr": 1}, target_rate=0.76),
            "Lathe, with its breakdowns, makes 0.75",
        ),
        (with_lathe({"rate": 0.5}, target_rate=0.5), "Lathe makes the target rate of 0.5 only if"),
        (with_lathe({"rate": 1}, target_rate=0.9), "from Saw to Lathe make 0.8 with the largest"),
        (with_lathe({"rate": 1, "scv": 0.5, "max_buffer": 0}, target_rate=0.9), "from Saw to Mill"),
        (with_lathe({"rate": 1, "max_buffer": 3}, total_buffer=9), "Saw and Lathe can take only 5"),
        (line_of([1], total_buffer=1), "one station has no buffer"),
        (line_of([2, 1, 2], each={"scv": 0}, target_rate=1.5), "S2 makes 1 even"),
        (line_of([2, 0.4], machines=[1, 2], target_rate=0.9), "S2, with its 2 machines, makes 0.8"),
        (line_of([1, 1], [0], pallets=9, target_rate=0.9), "9 pallets and the largest buffers"),
    ],
)
def test_an_impossible_task_has_a_reason_and_a_remedy(problem, reason):
    result = solve(problem)
    assert result.status == "infeasible"
    assert reason in result.reasons[0]
    assert result.reasons[-1].startswith("Lower")
    assert solve(problem.with_changes(result.changes)).status == "feasible"


def test_markov_calls_a_target_out_of_reach_infeasible_on_any_line():
    assert solve(line_of([1] * 30, target_rate=2), "markov").status == "infeasible"


def test_the_generator_follows_the_test_beds():
    pairs = [
        prodplan.generate("flow-line", seed=seed, test_bed="two-station") for seed in range(60)
    ]
    assert {(len(each.stations), each.blocking) for each in pairs} == {(2, "before-service")}
    assert {each.stations[0].buffer for each in pairs} == {1, 2, 4, 8, 16, 32}
    longer = [prodplan.generate("flow-line", seed=seed, test_bed="A") for seed in range(60)]
    assert {len(each.stations) for each in longer} == {3, 5, 7}
    assert {each.stations[0].scv for each in longer} == {0.25, 0.5, 1, 2}
    assert {each.total_buffer is None for each in longer} == {True, False}
    chosen = {"test_bed": "B", "stations": 3, "buffer": 4, "bottleneck": "last", "allocate": True}
    line = prodplan.generate("flow-line", **chosen)
    assert ([station.rate for station in line.stations], line.total_buffer) == ([1, 1, 0.9], 8)
    assert prodplan.generate("flow-line", seed=3) == longer[3]
    with pytest.raises(prodplan.InputError, match="Ask for fewer"):
        prodplan.generate("flow-line", buffer=10**9)


@pytest.mark.parametrize("example", [EXAMPLE, LOOP], ids=["open", "loop"])
@pytest.mark.parametrize("path", ["line.json", "line.toml", "line.xlsx", "line/"])
def test_the_examples_survive_every_format(tmp_path, path, example):
    problem = prodplan.load(example)
    problem.save(f"{tmp_path}/{path}")
    assert prodplan.load(tmp_path / path) == problem


def test_the_example_solves_and_checks_at_the_console(cli, tmp_path):
    solved = cli("solve", EXAMPLE, "--with", "precision=0.02", "-o", "plan.json")
    assert solved.status == 0, solved.err
    assert re.search(r"Bottleneck station own rate working or down \S+ Gear set 0.54", solved.words)
    result = prodplan.load_result(tmp_path / "plan.json")
    problem = prodplan.load(EXAMPLE, precision=0.02)
    assert prodplan.check(problem, result.plan).objective == result.objective
    for row in result.tables["stations"]:
        assert row["working"] + row["blocked"] + row["starved"] + row["down"] == pytest.approx(1)


@pytest.mark.parametrize(("count", "titles"), [(1, 1), (3, 2), (90, 2)])
def test_charts_stay_bounded_and_show_the_bottleneck(count, titles):
    stations = [Station(f"_S{k}", 2, scv=0, buffer=1) for k in range(count - 1)]
    problem = FlowLine([*stations, Station("Slowest", 1, scv=0)])
    charts = list(problem.charts(solve(problem)))
    assert len(charts) == titles
    figures = [Figure(layout="constrained") for _ in charts]
    for chart, figure in zip(charts, figures, strict=True):
        chart.draw(figure)
        assert chart.height < 11
        assert ("40 of 90" in chart.caption) == (count == 90)
    assert figures[0].axes[0].get_yticklabels()[-1].get_text() == "Slowest"


def test_a_loop_has_the_curve_of_its_pallets():
    # Three equal stations that never block make n / (n + 2) with n pallets.
    problem = line_of([1, 1, 1], [20, 20], pallets=5)
    *_, chart = problem.charts(solve(problem, "markov"))
    chart.draw(figure := Figure())
    (counts, rates), (_, flow_times) = (axes.lines[0].get_data() for axes in figure.axes)
    assert list(counts) == list(range(1, 13))
    assert rates == pytest.approx([n / (n + 2) for n in counts])
    # A pallet that waits before the first station carries no part.
    assert flow_times == pytest.approx([2 * (n + 2) / 3 + 1 for n in counts])
