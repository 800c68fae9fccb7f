"""The top of a report, and the report on a check."""

from pathlib import Path

import attrs
import pytest

import prodplan
from prodplan.report import report_html
from prodplan_lotsizing import Item, Lot, LotSizing, Machine
from tests.core.report.reading import Page
from tests.core.report.shops import bakery, checked, just_in_time
from tests.support import ROOT


def page_of(result):
    return Page(report_html(result))


def shop(demand, capacity):
    problem = LotSizing(len(demand), [Item("A", demand)], [Machine("M", capacity)])
    return checked(problem, just_in_time(problem))


def test_the_most_urgent_comes_first_and_then_the_chart():
    result = bakery(Lot("Rye", "Hob", 1, 9, True), reasons=["A reason."], warnings=["Take care."])
    moved = [{"item": "Cake", "period": 3, "change": "new"}]
    page = page_of(attrs.evolve(result, tables={**result.tables, "moved": moved}))
    order = ("Needs attention", "Hob, Mon: the work takes 23", "A reason.", "SO-2")
    order += ("Overtime and full machines", "Cake Wed new", "Take care.", "Gantt chart", "Tables")
    places = [page.text.index(words) for words in order]
    assert places == sorted(places)
    assert ["Oven", "30", "Mon", ""] in page.rows
    assert ["Hob", "13", "Mon", "Wed"] in page.rows


def test_full_periods_are_told_as_ranges():
    assert ["M", "1 to 3, 5 and 6"] in page_of(shop([10, 10, 10, 9.9, 10, 10], 10)).rows


def test_a_long_table_is_cut_at_the_top_and_whole_below():
    result = shop([1], 10)
    page = page_of(attrs.evolve(result, tables={**result.tables, "moved": [{"item": "Z"}] * 9}))
    assert page.rows.count(["Z"]) == 6 + 9
    assert "All 9 rows" in page.text
    page.assert_self_contained(scripts=2)


def test_nothing_needs_attention_only_where_that_is_known():
    result, words = shop([1], 10), "Nothing needs attention."
    assert words in page_of(result).text
    for change in ({"warnings": ["Take care."]}, {"instance": None}, {"plan": None}):
        assert words not in page_of(attrs.evolve(result, **change)).text


def test_a_check_has_its_own_words_and_command(cli):
    result, given = bakery(), ("my shop.toml", "p.xlsx", "--with", "carry_over=unlimited")
    result.instance.save("my shop.toml")
    result.save("p.xlsx")
    assert cli("check", *given, "-o", "report.html").status == 0
    text = Page(Path("report.html").read_text("utf-8")).text
    assert "Feasible The plan keeps every rule. Cost 40 Needs attention" in text
    assert "prodplan check 'my shop.toml' p.xlsx --with carry_over=unlimited Periods" in text
    rejected = page_of(shop([11], 10))
    assert "Rejected The plan breaks the rules below." in rejected.text
    assert "Gantt chart" in rejected.text


def test_a_plan_that_does_not_fit_has_its_faults_and_rows_but_no_chart():
    page = page_of(bakery(Lot("Scones", "Oven", 9, 1)))
    page.assert_self_contained()
    assert "Broken rules" in page.text
    assert "could not be drawn" not in page.text
    assert ["Scones", "Oven", "9", "1", "no", "no"] in page.rows


def test_a_gantt_chart_that_fails_costs_nothing_else(monkeypatch):
    monkeypatch.setattr(LotSizing, "gantt", lambda self, result: prodplan.Gantt([{}], []))
    page = page_of(bakery())
    page.assert_self_contained()
    for words in ("SO-2", "Gantt chart This could not be drawn. KeyError", "Machine timeline"):
        assert words in page.text


@pytest.mark.parametrize("name", ["result.json", "result.xlsx"])
def test_a_result_of_the_first_release_gets_the_chart(name):
    folder = ROOT / "tests/fixtures/v1/lot-sizing"
    page = page_of(prodplan.load_result(folder / name, prodplan.load(folder / "problem.json")))
    page.assert_self_contained(scripts=2)
    assert "Sequence" in page.text
    assert "Nothing needs attention" not in page.text
