import csv
import json

import pytest
from matplotlib.figure import Figure

from prodplan import InputError
from prodplan.study.profile import profile_chart
from prodplan.study.scores import new_row, scored
from tests.core.report.reading import ODD_NAMES, Page
from tests.core.study.toy import Toy

pytestmark = pytest.mark.filterwarnings("error")


def comparison_of(*results):
    rows = [
        new_row(instance, method, Toy(0), 120.0)
        | {"status": status, "objective": objective, "seconds": seconds, "deviation": -0.5}
        for instance, method, status, objective, seconds in results
    ]
    return scored(rows, list(dict.fromkeys(row["method"] for row in rows)), {"seed": 0})


def test_the_profiles_are_shares_of_all_problems():
    comparison = comparison_of(
        ("p", "a", "optimal", 100, 1.0),
        ("p", "b", "optimal", 100, 4.0),
        ("q", "a", "feasible", 103, 9.0),
        ("q", "b", "optimal", 100, 2.0),
        ("r", "a", "feasible", 50, 9.0),
        ("r", "b", "no-plan", None, 0.1),
    )
    figure = Figure(layout="constrained")
    profile_chart(comparison).draw(figure)
    quality, speed = (
        [line.get_xydata()[:-1].ravel().tolist() for line in axes.lines] for axes in figure.axes
    )
    assert quality == [pytest.approx([0, 2 / 3, 3, 1]), pytest.approx([0, 2 / 3])]
    assert speed == [pytest.approx([1, 1 / 3]), pytest.approx([1, 1 / 3, 4, 2 / 3])]


@pytest.fixture(scope="module")
def odd():
    return comparison_of(*((name, name, "optimal", -1.5, 1.0) for name in ODD_NAMES))


def test_a_spreadsheet_takes_names_as_text_and_figures_as_numbers(odd, tmp_path):
    odd.save(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == len(ODD_NAMES)
    assert "'=1+1" in [row["instance"] for row in rows]
    assert not any(row[name][0] in "=+-@" for row in rows for name in ("instance", "method"))
    assert {(row["objective"], row["deviation"]) for row in rows} == {("-1.5", "-0.5")}


def test_json_holds_everything(odd, tmp_path):
    odd.save(tmp_path / "out.json")
    saved = json.loads((tmp_path / "out.json").read_text("utf-8"))
    assert (saved["rows"], saved["summary"]) == (odd.rows, odd.summary)


def test_the_page_keeps_names_as_text(odd, tmp_path):
    odd.save(tmp_path / "out.html")
    page = Page((tmp_path / "out.html").read_text("utf-8"))
    page.assert_self_contained()
    for shown in ODD_NAMES.values():
        assert shown in page.text
        assert shown in page.chart_text


@pytest.mark.parametrize(
    ("suffix", "start"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_the_profile_is_saved_as_a_picture(odd, tmp_path, suffix, start):
    odd.save(tmp_path / f"out.{suffix}")
    assert (tmp_path / f"out.{suffix}").read_bytes().startswith(start)


def test_a_run_that_was_stopped_at_once_still_has_a_page(tmp_path):
    scored([], ["a"], {}).save(tmp_path / "out.html")
    page = Page((tmp_path / "out.html").read_text("utf-8"))
    assert "1 method on 0 problems" in page.text
    assert page.tags["svg"] == 1


def test_another_format_is_refused(odd, tmp_path):
    with pytest.raises(InputError, match=r"End the name in \.csv"):
        odd.save(tmp_path / "out.doc")
