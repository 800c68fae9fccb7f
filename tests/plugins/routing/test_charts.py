import attrs
from matplotlib.figure import Figure

import prodplan
from prodplan_routing import Machine, Operation, Product, Routing
from tests.plugins.routing.plants import lathe_shop, solve


def drawn(problem, result):
    """Each chart by its title, with its figure."""
    charts = {}
    for chart in problem.charts(result):
        charts[chart.title] = chart, Figure((9.5, chart.height))
        chart.draw(charts[chart.title][1])
    return charts


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_the_charts_show_the_plan():
    charts = drawn(lathe_shop(), solve(lathe_shop()))
    assert list(charts) == ["Load", "Worth of extra capacity", "Routes", "Supply and demand"]
    load = charts["Load"][1]
    assert [label.get_text() for label in load.axes[0].get_xticklabels()] == ["Mon", "Tue", "Wed"]
    assert texts(load) == ["100%"] * 4 + ["47%"] * 2
    assert texts(charts["Worth of extra capacity"][1])[:2] == ["9.5", "10.5"]
    assert texts(charts["Routes"][1]) == ["Fast\n57%", "Slow\n43%", "Grinder\n100%"]
    supply = charts["Supply and demand"][1].axes[0].patches[1]
    assert list(supply.get_data().values) == [0, 14, 28]


def test_an_idle_plant_has_no_routes_and_no_bottleneck():
    problem = attrs.evolve(lathe_shop(), products=[Product("Shaft", 0, 0)])
    assert list(drawn(problem, solve(problem))) == ["Load", "Supply and demand"]


def test_a_large_plant_shows_the_most_important_part():
    design = {"stages": 12, "machines": 3, "products": 7, "periods": 160}
    problem = prodplan.generate("routing", **design)
    charts = drawn(problem, solve(problem, time_limit=0.001))
    assert (
        "156 periods are shown. These are the 30 highest of 36 machines"
        in charts["Load"][0].caption
    )
    assert "4 products with the most units, of 7. The first 10 steps" in charts["Routes"][0].caption
    assert len(charts["Supply and demand"][1].axes) == 6


def test_names_stay_text_in_the_report(tmp_path):
    machine, product = "<script>", "$a_{b$"
    problem = Routing(
        ["=1+1", "[/bold]"],
        [Machine(machine, [0, 5])],
        [Product(product, 9, 2)],
        [Operation(product, 1, machine, 1)],
    )
    solve(problem).save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "could not be drawn" not in page
    assert page.count("<svg") >= 4
    assert "&lt;script&gt;" in page
    assert product in page
