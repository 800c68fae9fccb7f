"""Faulty data, the generator and the charts."""

import pytest
from matplotlib.figure import Figure

import prodplan
from prodplan_stochastic import Item, StochasticLotSizing
from tests.support import ROOT

KIND = "stochastic-lot-sizing"


@pytest.mark.parametrize(
    ("items", "words"),
    [
        ([Item("A", 100, 30, 95)], r"\(A\), fill_rate.*write 95% as 0.95"),
        ([Item("A", 100, 30, 1)], "fill rate of 1 while demand is uncertain"),
        ([Item("A", 100, 30, -0.1)], "at least 0"),
        ([Item("A", 100, [30, -1], 0.9)], "std.*at least 0"),
        ([Item("A", 0, 30, 0.9)], "mean demand is 0 in every period"),
        ([], "the table is empty"),
    ],
)
def test_faulty_data_is_refused_with_its_cause(items, words):
    with pytest.raises(prodplan.InputError, match=words):
        StochasticLotSizing(2, items)


@pytest.mark.parametrize("capacity", [None, [90, 120]])
def test_a_workbook_reads_back_to_the_same_problem(capacity, tmp_path):
    problem = StochasticLotSizing(2, [Item("A", [40, 0], [12, 0], 0.95)], capacity, name="Two")
    problem.save(tmp_path / "two.xlsx")
    assert prodplan.load(tmp_path / "two.xlsx") == problem


def test_the_generator_follows_its_design_and_seed():
    problem = prodplan.generate(KIND, seed=3, items=7, periods=5, utilisation=0.6)
    assert (len(problem.items), problem.period_count) == (7, 5)
    assert problem.facts()["utilisation"] == pytest.approx(0.6, abs=1e-4)
    assert problem == prodplan.generate(KIND, seed=3, items=7, periods=5, utilisation=0.6)
    assert problem != prodplan.generate(KIND, seed=4, items=7, periods=5, utilisation=0.6)


def test_the_generator_can_give_the_notes_example():
    design = {"variation": 0.3, "spread": 0, "cover": 0, "setup_time": 0, "utilisation": None}
    problem = prodplan.generate(KIND, items=1, **design)
    item = Item("P1", 100, 30, 0.95, setup_cost=500, holding_cost=1)
    assert (problem.items, problem.capacity) == (StochasticLotSizing(12, [item]).items, None)


def test_the_generator_refuses_absurd_sizes():
    with pytest.raises(prodplan.InputError, match="Ask for fewer"):
        prodplan.generate(KIND, items=10**6, periods=100)


def stock_chart(problem):
    result = prodplan.solve(problem, gap=1, isolate=False)
    figures = []
    for chart in problem.charts(result):
        figures.append((chart, Figure()))
        chart.draw(figures[-1][1])
    return result, *figures[0]


def test_the_stock_chart_shows_each_items_stock_inside_its_band():
    problem = prodplan.load(ROOT / "examples" / "spare_parts.toml")
    result, _, figure = stock_chart(problem)
    for item, axes in zip(problem.items, figure.axes, strict=True):
        rows = [row for row in result.tables["stock"] if row["item"] == item.name]
        band = {tuple(point) for point in axes.collections[0].get_paths()[0].vertices}
        assert axes.get_title("left").startswith(item.name)
        assert [row["stock"] for row in rows] in [list(line.get_ydata()) for line in axes.lines]
        assert band == {(row["period"], row[edge]) for row in rows for edge in ("low", "high")}
        assert axes.get_xticklabels()[0].get_text() == "Wk 14"


def test_a_large_stock_chart_shows_the_dearest_items_and_says_so():
    problem = prodplan.generate(KIND, items=140, periods=1, cover=0, utilisation=None)
    result, chart, figure = stock_chart(problem)
    dearest = sorted(result.tables["service"], key=lambda row: row["cost"])[-12:]
    assert "12 dearest of 140" in chart.caption
    shown = {axes.get_title("left").split(":")[0] for axes in figure.axes}
    assert shown == {row["item"] for row in dearest}
