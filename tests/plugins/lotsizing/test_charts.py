import pytest
from matplotlib.figure import Figure

import prodplan
from prodplan.report import report_html
from prodplan_lotsizing import Changeover, Item, Lot, LotPlan, LotSizing, Machine, Rate, Resource
from tests.core.report.reading import ODD_NAMES, Page
from tests.core.report.shops import just_in_time

pytestmark = pytest.mark.filterwarnings("error")


def result_of(problem, lots):
    evaluation = prodplan.check(problem, LotPlan(lots))
    assert evaluation.feasible, evaluation.violations
    return prodplan.Result(
        problem=problem.kind,
        method="given",
        solver="highs",
        status="feasible",
        plan=LotPlan(lots),
        tables=evaluation.tables,
        instance=problem,
    )


def drawn(problem, lots):
    result, figures = result_of(problem, lots), {}
    for chart in problem.charts(result):
        figures[chart.title] = Figure(layout="constrained")
        chart.draw(figures[chart.title])
    return figures


def page_of(problem):
    page = Page(report_html(result_of(problem, just_in_time(problem))))
    assert "could not be drawn" not in page.text
    return page


@pytest.fixture(scope="module")
def figures():
    items = [
        Item("A", [10, 20, 0], unit_time=2, setup_time=5),
        Item("B", [30, 10, 8], setup_time=4, backlog_cost=1),
    ]
    press = Machine("Press", [50, 0, 40], initial_setup="B", max_overtime=[40, 0, 0])
    lots = [
        Lot("A", "Press", 1, 30, setup=True, carried=True),
        Lot("B", "Press", 1, 15),
        Lot("B", "Press", 3, 33, setup=True),
    ]
    return drawn(LotSizing(["Mon", "Tue", "Wed"], items, [press]), lots)


def extents(polygons):
    """The middle of each box on its second axis, and its ends on the first."""
    return [
        (round((box[:, 1].min() + box[:, 1].max()) / 2), box[:, 0].min(), box[:, 0].max())
        for box in polygons
    ]


def test_the_timeline_places_every_minute(figures):
    (axes,) = figures["Machine timeline"].axes
    free, allowed, b, a, setups, overtime = (
        extents(patch.get_path().to_polygons()) for patch in axes.patches
    )
    assert free == [(1, 0, 50), (3, 0, 40)]
    assert allowed == [(1, 50, 90)]
    assert b == [(1, 0, 15), (3, 4, 37)]
    assert setups == [(1, 15, 20), (3, 0, 4)]
    assert a == [(1, 20, 80)]
    assert overtime == [(1, 50, 80)]
    carried, capacity = (line.get_xydata().ravel().tolist() for line in axes.lines)
    assert carried == pytest.approx([0, 1, 0, 2, 80, 1], abs=0.9)
    assert capacity == [50, 1, 0, 2, 40, 3]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["Mon", "Tue", "Wed"]


def test_the_heat_map_gives_the_share_of_capacity(figures):
    (axes,) = figures["Load"].axes
    assert axes.collections[0].get_array().tolist() == [[1.6, None, 0.925]]
    assert [text.get_text() for text in axes.texts] == ["160%", "92%"]


def test_stock_is_above_the_line_and_backlog_below(figures):
    a, b = (
        extents(path.vertices[:, ::-1] for path in stack.get_paths())
        for stack in figures["Stock and backlog"].axes[0].collections
    )
    assert a == [(0, 0, 20)]
    assert b == [(0, -15, 0), (1, -25, 0)]


def test_names_stay_text():
    names = list(ODD_NAMES)
    items = [Item(name, 10, initial_inventory=1) for name in names]
    page = page_of(LotSizing(names, items, [Machine(name, 10) for name in names]))
    page.assert_self_contained(scripts=2)
    assert set(ODD_NAMES.values()) <= set(page.chart_text.splitlines())


@pytest.mark.parametrize(
    ("item", "capacity"),
    [(Item("A", 0), 0), (Item("A", 0), 10), (Item("A", 5, unit_time=0), 0), (Item("A", 5), 1e15)],
)
def test_a_plan_that_takes_no_time_or_has_no_limit_is_drawn(item, capacity):
    assert page_of(LotSizing(1, [item], [Machine("M", capacity)])).tags["svg"] == 2


@pytest.mark.parametrize(
    ("items", "machines", "periods", "caption"),
    [
        (100, 4, 26, "The first 15 of 26 periods"),
        (40, 35, 2, "the 30 highest of 35 machines"),
        (12, 1, 160, "The first 156 periods"),
    ],
)
def test_large_plans_are_cut_and_say_so(items, machines, periods, caption):
    page = page_of(
        LotSizing(
            periods,
            [Item(f"J{at}", 10, setup_time=2, initial_inventory=at) for at in range(items)],
            [Machine(f"M{at}", 15 * items / machines + 15) for at in range(machines)],
        )
    )
    assert caption in page.text
    assert page.tags["svg"] == 3
    assert page.tags["path"] + page.tags["text"] < 2500


@pytest.fixture(scope="module")
def plant_figures():
    items = [
        Item("A", [4, 9], 9, setup_time=2, lost_sale_cost=1, uses={"Crew": 1}, max_stock=[8, 900]),
        Item("B", 0, 9, setup_time=9, safety_stock=[1, 3], space=2),
    ]
    problem = LotSizing(
        2,
        items,
        [Machine("Line"), Machine("Shop", supplier=True)],
        "unlimited",
        storage=[8, 12],
        rates=[Rate("A", "Line", 2), Rate("B", "Line", 3), Rate("B", "Shop")],
        resources=[Resource("Crew", [12, 0])],
        changeovers=[Changeover("A", "B", 5)],
    )
    lots = [
        Lot("A", "Line", 1, 6, True),
        Lot("B", "Line", 1, 1, True),
        Lot("B", "Shop", 2, 2, True),
    ]
    return drawn(problem, lots)


def test_the_timeline_of_a_plant_has_its_rates_and_changeovers(plant_figures):
    (axes,) = plant_figures["Machine timeline"].axes
    a, b, setups = (extents(patch.get_path().to_polygons()) for patch in axes.patches)
    assert (a, b, setups) == ([(1, 2, 14)], [(1, 19, 22)], [(1, 0, 2), (1, 14, 19)])
    assert "Shop" not in " ".join(text.get_text() for text in axes.texts)
    assert "Load" not in plant_figures


def test_shared_limits_and_purchases(plant_figures):
    shared, bought = (plant_figures[title].axes[0] for title in ("Shared limits", "Purchases"))
    assert [label.get_text() for label in shared.get_yticklabels()] == ["Crew", "Storage"]
    assert shared.collections[0].get_array().tolist() == [[0.5, None], [0.5, 0.5]]
    assert [text.get_text() for text in (*bought.get_yticklabels(), *bought.texts)] == ["B", "2"]


def test_lost_sales_are_hatched_below_the_line(plant_figures):
    *_, lost = plant_figures["Stock and lost sales"].axes[0].collections
    assert lost.get_hatch()
    assert extents(path.vertices[:, ::-1] for path in lost.get_paths()) == [(1, -7, 0)]


def test_each_item_is_drawn_against_its_limits(plant_figures):
    a, b = plant_figures["Safety and most stock"].axes
    assert [each.get_data().values.tolist() for each in a.patches] == [[2, 0], [8, 900]]
    assert [each.get_data().values.tolist() for each in b.patches] == [[1, 3], [1, 3]]
    assert 8 <= a.get_ylim()[1] < 10


def test_a_plan_that_only_buys_has_no_timeline():
    problem = LotSizing(1, [Item("A", 1)], [Machine("Shop", supplier=True)])
    assert list(drawn(problem, [Lot("A", "Shop", 1, 1, True)])) == ["Purchases"]
