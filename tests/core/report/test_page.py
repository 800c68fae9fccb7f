import shlex
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import attrs
import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import prodplan
from prodplan import Chart, Period, Periods, Progress, Result
from prodplan.report import report_html, tables
from prodplan.report.progress import progress_charts
from tests.core.report.reading import ODD_NAMES, Page
from tests.support import CASES, run_cli

pytestmark = pytest.mark.filterwarnings("error")


class Trip(NamedTuple):
    van: str
    leaves: Period
    tonnes: float


@attrs.frozen
class Trips(prodplan.Plan):
    trips: Sequence[Trip]


@attrs.frozen
class Haulage(prodplan.Problem):
    """A problem that the core has never heard of."""

    kind = "haulage"
    plan_type = Trips
    sense = "max"

    periods: Periods = ("Mon", "Tue")

    def evaluate(self, plan):
        return prodplan.Evaluation(0)


def result_of(charts=lambda: (), name="", **fields):
    class Drawn(Haulage):
        def charts(self, result):
            return charts()

    usual = {"problem": "haulage", "method": "guess", "solver": "highs", "status": "feasible"}
    usual |= {"objective": 1234.5, "plan": Trips([Trip("Van 1", 2, 3.5)])}
    return Result(**usual | {"instance": Drawn(name=name)} | fields)


def page_of(*arguments, **fields):
    return Page(report_html(result_of(*arguments, **fields)))


def bars(figure, names=("a", "b")):
    axes = figure.subplots()
    drawn = axes.bar(range(len(names)), 1_000_000, tick_label=names)
    figure.legend(drawn, names)


def test_an_outside_problem_gets_the_whole_report():
    page = page_of(
        lambda: [Chart("Loads", bars, caption="By van."), Chart("Again", bars)],
        name="Week 7",
        bound=1300.0,
        gap=0.053,
        stopped_by="time-limit",
        parts={"fares": 2000.0, "fuel_cost": -765.5},
        tables={
            "fuel": [{"period": 1, "litres": 0.5}, {"period": 2, "litres": 1200, "full": True}]
        },
        warnings=["The map is old."],
        stats={"stops": 12},
        history=[Progress(0.1, 900.0, None), Progress(0.2, 1234.5, 1300.0)],
        versions={"prodplan": "9.9"},
    )
    page.assert_self_contained()
    assert page.tags["svg"] == 3
    for words in (
        *("Week 7 Feasible, stopped at the time limit", "Profit 1,234.5 Bound 1,300 Gap 5.3%"),
        *("The map is old.", "Stops 12", "Loads By van.", "bound over time", "prodplan 9.9"),
    ):
        assert words in page.text
    assert page.rows == [
        ["Fares", "", "2,000.0", ""],
        ["Fuel cost", "", "-765.5", ""],
        ["Van", "Leaves", "Tonnes"],
        ["Van 1", "Tue", "3.5"],
        ["Period", "Litres", "Full"],
        ["Mon", "0.5", ""],
        ["Tue", "1,200.0", "yes"],
    ]
    assert "1,000,000" in page.chart_text


def test_the_breakdown_gives_shares():
    assert page_of(parts={"a": 30.0, "b": 10.0}).rows[:2] == [
        ["A", "", "30", "75.0%"],
        ["B", "", "10", "25.0%"],
    ]
    assert "breakdown" not in page_of(parts={"a": 0.0}).text


@pytest.mark.parametrize("status", ["bound-only", "infeasible", "unbounded", "no-plan", "rejected"])
def test_a_result_without_a_plan_says_why(status):
    page = page_of(
        lambda: [Chart("Loads", bars)],
        status=status,
        plan=None,
        objective=None,
        reasons=["Too few vans."],
        violations=["Van 1 is overloaded."],
        tables={"rejected_trips": [{"leaves": 1}, {"leaves": 0}, {"leaves": 9}]},
    )
    assert status.replace("-", " ") in page.text.lower()
    assert "Van 1 is overloaded. Reasons Too few vans." in page.text
    assert page.rows == [["Leaves"], ["Mon"], ["0"], ["9"]]
    assert not page.tags["svg"]


def test_a_result_without_its_problem_keeps_its_tables():
    page = page_of(instance=None)
    assert "Objective 1,234.5" in page.text
    assert ["Van 1", "2", "3.5"] in page.rows


def test_a_chart_that_fails_costs_nothing_else():
    def charts():
        yield Chart("Slips", lambda figure: 1 / 0)
        yield Chart("Slips late", lambda figure: figure.text(0, 0, "$a_{b$", parse_math=True))
        yield Chart("Works", bars, height=float("nan"))
        raise KeyError("<b>")

    page = page_of(charts)
    assert page.tags["svg"] == 1
    assert page.text.count("could not be drawn") == 3
    assert "ZeroDivisionError" in page.text
    assert "KeyError: '<b>'" in page.text
    assert ["Van 1", "Tue", "3.5"] in page.rows


def test_names_stay_text_everywhere(capfd):
    names, joined = list(ODD_NAMES), " ".join(ODD_NAMES)
    page = page_of(
        lambda: [Chart(joined, lambda figure: bars(figure, names), caption=joined)],
        name=joined,
        method=joined,
        plan=Trips([Trip(name, 1, 1) for name in names]),
        parts=dict.fromkeys(names, 1.0),
        tables={joined: [dict.fromkeys(names, joined)]},
        stats={joined: joined, "traceback": joined + "\ud800"},
        options={joined: joined},
        versions={joined: joined},
        reasons=names,
    )
    page.assert_self_contained()
    page.html.encode()
    for shown in ODD_NAMES.values():
        assert [shown, "Mon", "1"] in page.rows
        assert page.chart_text.splitlines().count(shown) == 2
    assert capfd.readouterr() == ("", "")


def test_a_log_scale_shows_plain_numbers():
    page = page_of(
        lambda: [Chart("Log", lambda figure: figure.subplots().loglog([2, 7], [1, 1e4]))]
    )
    assert "1,000" in page.chart_text
    assert "$" not in page.chart_text


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([1, 2.5, None], ["1.0", "2.5", ""]),
        ([1234.5678, 0.0001, -0.0], ["1,234.57", "0.0001", "0.00"]),
        ([0.95, 0.99991], ["0.9500", "0.9999"]),
        ([float("inf"), 3], ["inf", "3"]),
        ([np.array([1.5, 2]), np.int64(3000)], ["1.5, 2", "3,000"]),
        ([[1, 2], {"a": False}, "x", 1], ["1, 2", "a: no", "x", "1"]),
    ],
)
def test_cells_read_well(values, texts):
    assert [row[0] for row in tables.grid("t", [{"x": value} for value in values]).rows] == texts


def test_the_page_grows_linearly_up_to_a_stated_cut():
    def html(count):
        return report_html(result_of(tables={"many": [{"period": 1, "x": 1}] * count}))

    small, medium, large = (len(html(count)) for count in (1000, 2000, 9000))
    assert large - small == 8 * (medium - small)
    huge = html(tables.MOST_ROWS + 5)
    assert huge.count("<td>Mon") == tables.MOST_ROWS
    assert "20,005 rows" in huge
    assert "the first 20,000 rows" in huge


def test_progress_ends_on_the_last_values_and_is_not_flattened_by_a_wild_start():
    history = [Progress(0.0, 1e9, 0.0)]
    history += [Progress(step / 1000, 6000.0 - step / 10, 4900.0) for step in range(1, 10_001)]
    (chart,) = progress_charts(result_of(history=history, bound=4900.0, seconds=12.0), "cost")
    chart.draw(figure := Figure(layout="constrained"))
    best, bound = figure.axes[0].lines
    assert best.get_xydata()[-2:].tolist() == [[10, 5000], [12, 5000]]
    assert bound.get_xydata()[-1].tolist() == [12, 4900]
    assert len(best.get_xdata()) < 1000
    low, high = figure.axes[0].get_ylim()
    assert 4000 < low < 4900 < 5990 < high < 7000
    assert "off the scale" in chart.caption


def test_reports_from_threads_are_alike_and_leave_matplotlib_as_it_was():
    result = result_of(lambda: [Chart("Loads", bars)])
    alone = report_html(result)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        with ThreadPoolExecutor(3) as threads:
            assert set(threads.map(report_html, [result] * 3)) == {alone}
        assert (matplotlib.rcParams["font.size"], matplotlib.rcParams["text.parse_math"]) == (
            30,
            True,
        )


def test_matplotlib_is_loaded_only_on_request_and_may_be_needed_while_it_loads():
    code = """if True:
        import sys, prodplan, prodplan.report
        assert not {"matplotlib", "jinja2"} & set(sys.modules)
        prodplan.report.get_ready()
        steps = [prodplan.Progress(1, 2, None)]
        names = dict.fromkeys(("problem", "method", "solver"), "x")
        result = prodplan.Result(**names, status="feasible", history=steps)
        assert "<svg" in prodplan.report.report_html(result)
    """
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_command_names_the_start():
    assert "--seed 0 --start 'old plan.xlsx'" in page_of(settings={"start": "old plan.xlsx"}).text


def test_the_command_in_the_report_reproduces_the_result(tmp_path):
    file = CASES / "lot-sizing/two-machines.json"
    first = prodplan.solve(prodplan.load(file), gap=0, seed=3, workers=1, time_limit=50)
    first.save(tmp_path / "report.html")
    page = Page((tmp_path / "report.html").read_text("utf-8"))
    page.assert_self_contained(scripts=2)
    command = page.text.partition("prodplan solve ")[2].partition(" Periods ")[0]
    done = run_cli("solve", *shlex.split(command), "-o", tmp_path / "again.json")
    assert done.returncode == 0, done.stderr
    again = prodplan.load_result(tmp_path / "again.json")
    for field in ("method", "solver", "options", "seed", "settings"):
        assert getattr(again, field) == getattr(first, field)
    assert again.objective == pytest.approx(first.objective)
