"""What a planner sees and does in a report with a Gantt chart."""

import shutil
import socket
import subprocess

import pytest

from prodplan_lotsizing import Item, Lot, LotSizing, Machine
from tests.core.report.browser import Report, chromium
from tests.core.report.reading import ODD_NAMES
from tests.core.report.shops import bakery, checked, just_in_time, large_shop

ALL_LOTS = ["Buns, 15", "Rye, 30", "Buns, 33", "Cake, 6", "Cake, 8"]


# Playwright holds the thread's event loop, which other modules' tests need.
@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def small(browser, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "small.html"
    bakery(locks={"lots": [1]}).save(path)
    return path


@pytest.fixture
def opened(browser, small, tmp_path, monkeypatch):
    """Opens the bakery's report, or a result's. None may ask for anything, or raise an error."""
    reports = []
    # The fixed pictures are slow to draw, and only the bakery is seen without scripts.
    monkeypatch.setattr(LotSizing, "charts", lambda self, result: ())

    def opened(result=None, **options):
        if result:
            result.save(tmp_path / "report.html")
        reports.append(Report(browser, tmp_path / "report.html" if result else small, **options))
        return reports[-1]

    yield opened
    for report in reports:
        requests = [url for url in report.requests if not url.startswith("data:")]
        assert (requests, report.complaints) == ([report.page.url], [])
        report.page.close()


def test_the_chart_places_every_minute(opened):
    report = opened()
    monday = report.page.locator(".shift").first
    origin = monday.bounding_box()

    def minutes(selector):
        boxes = [each.bounding_box() for each in monday.locator(selector).all()]
        ends = [end - origin["x"] for x in boxes for end in (x["x"], x["x"] + x["width"])]
        return pytest.approx([90 * end / origin["width"] for end in ends], abs=0.3)

    assert minutes(".lot") == [0, 15, 15, 80]
    assert minutes(".setup") == [15, 20]
    assert minutes(".free, .allowed, .overtime") == [0, 50, 50, 90, 50, 80]
    assert report.texts(".lot.carried bdi") == ["Rye"]
    assert report.texts("#gantt .closed") == ["closed"]
    assert report.texts("#load .mark") == ["160%", "", "92%", "", "80%", "100%"]
    assert not report.page.get_by_text("Machine timeline").is_visible()


def test_filters_act_on_the_charts_and_the_tables(opened):
    report = opened()
    report.choose(item="Buns")
    assert sorted(report.lots) == ["Buns, 15", "Buns, 33"]
    assert [row[:2] for row in report.rows("Schedule")] == [["Oven", "Mon"], ["Oven", "Wed"]]
    assert report.texts("#stock-keys li") == ["Late"]
    report.choose(first="Tue")
    assert report.lots == ["Buns, 33"]
    assert [row[:2] for row in report.rows("Stock")] == [["Buns", "Tue"], ["Buns", "Wed"]]

    report.choose(item="All", machine="Hob", last="Mon")
    assert report.lots == []
    assert [row[:2] for row in report.rows("Load")] == [["Hob", "Mon"]]
    assert [row[:2] for row in report.rows("Stock")] == [["Cake", "Mon"]]
    report.choose(item="Rye")
    assert report.texts("#gantt-shown") == ["No lot matches the filters."]

    report.page.get_by_role("button", name="Clear").click()
    assert sorted(report.lots) == sorted(ALL_LOTS)
    assert len(report.rows("Stock")) == 9


def test_the_search_finds_items_machines_and_orders(opened):
    report = opened()
    report.search("rY")
    assert report.lots == ["Rye, 30"]
    assert [row[0] for row in report.rows("Lots")] == ["Rye"]
    assert report.texts("#stock-keys li") == ["Rye", "Most stock"]
    report.search("hob")
    assert report.lots == ["Cake, 6", "Cake, 8"]
    report.search("so-2")
    assert report.lots == []
    assert report.table("Late").get_by_text("SO-2").is_visible()
    assert report.rows("Schedule") == []


def test_the_pointer_the_keyboard_and_a_tap_show_figures(opened):
    report = opened(has_touch=True)
    report.lot("Rye, 30").hover()
    assert report.tooltip == {
        "": "Rye",
        "Quantity": "30",
        "Machine": "Oven",
        "Period": "Mon",
        "Time": "15 to 80",
        "Setup time": "5",
        "Setup": "kept for the next period",
        "Setup cost": "7",
        "Locked": "yes",
    }
    report.page.mouse.move(0, 0)
    assert report.tooltip is None

    report.page.focus("[name=by-text]")
    report.page.keyboard.press("Tab")
    assert report.tooltip["Time"] == "0 to 15"
    report.page.keyboard.press("ArrowRight")
    assert report.tooltip[""] == "Rye"
    report.page.keyboard.press("ArrowDown")
    assert report.tooltip["Machine"] == "Hob"
    report.page.keyboard.press("Tab")
    assert (report.tooltip["Load"], report.tooltip["Over capacity"]) == ("160%", "30")

    report.lot("Stock in Tue").tap()
    assert (report.tooltip["Demand"], report.tooltip["Late"]) == ("59", "33")


def test_a_narrow_window_needs_no_scrolling_sideways(opened):
    report = opened()
    report.page.set_viewport_size({"width": 380, "height": 700})
    report.page.wait_for_function("() => gantt.scrollWidth < 1000")
    assert report.page.evaluate("document.documentElement.scrollWidth") == 380
    assert sorted(report.lots) == sorted(ALL_LOTS)


def test_without_scripts_the_plan_is_still_shown(opened):
    page = opened(java_script_enabled=False).page
    for words in ("SO-2", "Machine timeline", "15 to 80: Rye (30)"):
        assert page.get_by_text(words).first.is_visible()
    assert not page.is_visible("#filters")


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext, from Poppler")
def test_paper_has_every_row_and_tells_of_the_filters(opened):
    def printed():
        pdf = report.page.pdf(format="A4")
        done = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True)
        return " ".join(done.stdout.decode().split())

    problem = LotSizing(60, [Item("A", range(101, 161))], [Machine("M", 200)])
    report = opened(checked(problem, just_in_time(problem)))
    assert len(report.rows("Schedule")) == 50
    text = printed()
    assert "Period 60" in text
    assert "0 to 160: A (160)" in text
    assert not any(words in text for words in ("Search", "Filtered"))
    assert len(report.rows("Schedule")) == 50
    report.choose(last="2")
    text = printed()
    assert "Filtered to:" in text
    assert "A (102)" in text
    assert "A (103)" not in text


def test_lots_that_scroll_on_the_screen_are_only_listed_on_paper(opened):
    problem = LotSizing(1, [Item(f"J{n}", 1) for n in range(60)], [Machine("M", 61)])
    report = opened(checked(problem, just_in_time(problem)))
    assert len(report.texts("#gantt .lot bdi")) == 60
    assert report.page.is_visible("#gantt-wide")
    report.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert report.lots == []
    assert "too many to name" in report.page.text_content("#gantt-shown")
    assert len(report.rows("Schedule")[0][-1].splitlines()) == 60


def test_the_page_may_make_no_request_and_run_no_other_script(browser, small):
    with socket.create_server(("127.0.0.1", 0)) as server:
        report = Report(browser, small)
        refused = report.page.evaluate(
            """(url) => new Promise((done) => {
                const refused = [];
                addEventListener("securitypolicyviolation", ({ effectiveDirective }) => {
                    if (refused.push(effectiveDirective) === 3) done(refused.sort());
                });
                setTimeout(() => done(refused), 5000);
                fetch(url).catch(() => {});
                new Image().src = url;
                document.body.appendChild(document.createElement("script")).text = "1";
            })""",
            f"http://127.0.0.1:{server.getsockname()[1]}/",
        )
        report.page.close()
    assert refused == ["connect-src", "img-src", "script-src-elem"]


def test_names_stay_text(opened):
    names, shown = list(ODD_NAMES), list(ODD_NAMES.values())
    items = [
        Item(name, [10 * (t == at) for t in range(len(names))]) for at, name in enumerate(names)
    ]
    problem = LotSizing(names, items, [Machine(name, 10) for name in names])
    report = opened(checked(problem, just_in_time(problem)))
    assert report.page.locator("script").count() == 2
    for name in ("item", "machine", "first"):
        assert report.texts(f"[name=by-{name}] option")[-len(shown) :] == shown
    assert report.texts("#gantt-keys li")[: len(shown)] == shown
    assert [row[:3] for row in report.rows("Lots")] == [[name] * 3 for name in shown]
    for name in shown:
        report.choose(item=name)
        report.lot(f"{name}, 10").focus()
        assert [report.tooltip[key] for key in ("", "Machine", "Period")] == [name] * 3
        assert report.texts("#gantt :is(.period, .name, .lot) bdi") == [name] * 3
        assert len(report.rows("Lots")) == 1


def test_a_long_name_keeps_its_end_and_lots_that_take_no_time_are_seen(opened):
    name = "Long " * 200 + "no. 7"
    machines = [Machine(name), Machine("Shop", supplier=True)]
    lots = [
        Lot(name, name, 1, 1, True),
        Lot(name, "Shop", 1, 2, True),
        Lot("B", "Shop", 1, 3, True),
    ]
    report = opened(checked(LotSizing(1, [Item(name, 3), Item("B", 3)], machines), lots))
    assert [text[-5:] for text in report.texts("#gantt .lot bdi")] == ["no. 7", "no. 7", "B"]
    assert report.page.evaluate("document.documentElement.scrollWidth") == 1280
    assert not report.page.is_visible("#load")


def test_a_plan_with_no_lots_opens(opened):
    report = opened(checked(LotSizing(2, [Item("A", 0)], [Machine("M", 0)]), []))
    assert report.texts("#gantt .closed") == ["closed"] * 2


def test_a_thousand_items_open_on_the_first_period_and_can_be_filtered(opened):
    report = opened(large_shop())
    first = [f"J{n:04}, {n}" for n in range(1, 1001) if n // 20 % 4 == 0]
    assert sorted(report.lots) == first
    assert len(report.texts("#gantt .lot bdi")) == len(first)
    report.page.click("#later")
    assert report.texts("#gantt h3") == ["Period 2"]
    report.page.click("[aria-label^='M7, period 19:']")
    assert report.texts("#gantt h3") == ["Period 19"]
    assert report.texts(".chosen bdi")[0] == "J0047"

    report.table("Schedule").get_by_text("430 more rows").click()
    assert len(report.rows("Schedule")) == 200
    report.choose(item="J0999")
    assert report.lots == ["J0999, 999"] * 6
    # These lie beyond the rows that a plain table holds.
    assert [row[0] for row in report.rows("Stock")] == ["J0999"] * 24
    report.choose(item="All", first="1", last="4")
    report.search("j012")
    assert sorted(report.lots) == [f"J0{n}, {n}" for n in range(120, 130)]
