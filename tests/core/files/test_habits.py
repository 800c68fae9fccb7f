"""Sheets as planners and pivot tables make them are read as meant, or the guess is told."""

import datetime
import warnings

import pytest

import prodplan
from tests.core.files.workshop import (
    SETTINGS,
    Job,
    Tool,
    Workshop,
    faults_of,
    load_with_warnings,
    write_folder,
)
from tests.support import CASES, EXPECTED, cases_of

DAYS = ["Mon", "Tue", "Wed"]
JOBS = [["name", "time"], ["A", 2], ["B", 3]]
DEMAND = [["name", *DAYS], ["A", 1, 2, 3], ["B", 4, 0, 6]]
SHEETS = {"settings": SETTINGS, "jobs": JOBS, "demand": DEMAND}
SHOP = Workshop(DAYS, [Job("A", [1, 2, 3], 2), Job("B", [4, 0, 6], 3)])
REFUSED = ("sheets/formulas-never-calculated.xlsx", "sheets/units-that-differ.xlsx")


def sheets(**changed):
    return {name: rows for name, rows in (SHEETS | changed).items() if rows is not None}


def counted(count):
    return [SETTINGS[0], ["periods", count]]


@pytest.mark.parametrize("name", cases_of("sheets"))
def test_each_case_has_its_outcome(name):
    expected = EXPECTED[name]
    if name in REFUSED:
        assert any(word in faults_of(CASES / name)[0] for word in expected["names"])
        return
    result = prodplan.solve(load_with_warnings(CASES / name)[0], "runs", gap=0, isolate=False)
    if "objective" in expected:
        assert result.objective == pytest.approx(expected["objective"])
    else:
        assert any(word in each for word in expected["names"] for each in result.warnings)
    if "shows" in expected:
        assert expected["shows"] in {lot.item for lot in result.plan.lots}


@pytest.mark.parametrize(
    "changed",
    [
        {"jobs": [["Artikel", "time"], *JOBS[1:]], "demand": [["Artikel", *DAYS], *DEMAND[1:]]},
        {"jobs": [[None, "time"], *JOBS[1:]]},
        {"demand": [[*DAYS, "SKU"], *([*row[1:], row[0]] for row in DEMAND[1:])]},
        {"jobs": [["name", "Time (per unit)"], *JOBS[1:]]},
        {"jobs": [["name", "Work"], [None, "time"], *JOBS[1:]]},
        {"demand": [*DEMAND[:2], ["B", 4, "\u2013", 6]]},
        {"demand": [*DEMAND[:2], ["B", 4, " -   € ", 6]]},
        {"demand": [["name", "Week 10"], [None, *DAYS], *DEMAND[1:]]},
        {"demand": [["SKU", "Week 10"], [None, *DAYS], *DEMAND[1:]]},
        {"demand": [DEMAND[0], [None, "pcs", "pcs", "pcs"], *DEMAND[1:]]},
        {"demand": [["name", "Mon (pcs)", "Tue (pcs)", "Wed (pcs)"], *DEMAND[1:]]},
        {"demand": None, "Demand (pcs)": DEMAND},
        {
            "demand": [
                ["Menge", "job", "Tag"],
                *([q, row[0], d] for row in DEMAND[1:] for d, q in zip(DAYS, row[1:], strict=True)),
            ]
        },
        {"demand": None, "jobs": [[*a, *b[1:]] for a, b in zip(JOBS, DEMAND, strict=True)]},
        {
            "demand": None,
            "jobs": [
                ["name", "time", "Demand"],
                [None, None, *DAYS],
                ["A", 2, 1, 2, 3],
                ["B", 3, 4, None, 6],
            ],
        },
    ],
)
def test_what_is_plain_is_read_without_a_word(write, changed):
    assert prodplan.load(write(sheets(**changed))) == SHOP


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"jobs": [["No.", "SKU", "time"], ["#1", "A", 2], ["#1", "B", 3]]}, '"SKU" is taken'),
        ({"jobs": [["name", "Time [h]"], *JOBS[1:]]}, "every time is taken to be in h"),
        ({"jobs": [JOBS[0], [None, "min"], *JOBS[1:]]}, "taken to be in min"),
        ({"jobs": [["name", "time (new)"], *JOBS[1:]]}, "is read as time"),
        ({"jobs": [*JOBS, ["Gesamt:", 5]]}, '"Gesamt:" is ignored'),
        ({"jobs": [JOBS[0], ["TOTAL", 5], *JOBS[1:]]}, '"TOTAL" is ignored'),
        ({"jobs": [*JOBS, ["Total of all jobs", 5]]}, "adds up"),
        ({"jobs": [*JOBS, ["合計"]], "demand": [*DEMAND, ["合計", 5, 2, 9]]}, "adds up"),
        ({"demand": [*DEMAND, ["All of it", 5, 2, 9]]}, "adds up"),
        ({"demand": [*DEMAND[:2], ["A Total", 1, 2, 3], DEMAND[2]]}, "adds up"),
        ({"demand": [[*DEMAND[0], "Thu", "Fri"], *([*r, 9, 9] for r in DEMAND[1:])]}, '"Fri"'),
        (
            {
                "demand": [
                    ["Summe von Menge", "Spaltenbeschriftungen"],
                    ["Zeilenbeschriftungen", *DAYS, "(Leer)", "Gesamtergebnis"],
                    ["A", 1, 2, 3, None, 6],
                    ["B", 4, None, 6, None, 10],
                    ["(Leer)"],
                    ["Gesamtergebnis", 5, 2, 9, None, 16],
                ]
            },
            '"Gesamtergebnis" is ignored',
        ),
        (
            {
                "demand": [
                    ["job", "order", "period", "qty"],
                    *(["A", 70 + day, day, day] for day in (1, 2, 3)),
                    *(["B", 80, day, each] for day, each in (("Wed", 5), ("Mon", 4), ("Wed", 1))),
                ]
            },
            "are added up",
        ),
    ],
)
def test_what_is_assumed_or_left_out_is_told(write, changed, words):
    problem, told = load_with_warnings(write(sheets(**changed)))
    assert problem == SHOP
    assert any(words in each for each in told), told


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"jobs": [["name", "time (min/100 pcs)"], *JOBS[1:]]}, "scales its numbers"),
        ({"jobs": [["name", "time (%)"], *JOBS[1:]]}, "scales its numbers"),
        ({"jobs": [JOBS[0], ["A", "-"], JOBS[2]]}, "a dash is not a number here"),
        ({"jobs": [["name", "time in s", "cost (€/h)"], ["A", 2, 1], ["B", 3, 1]]}, "unit h"),
        (
            {
                "jobs": [["name", "time (min)"], *JOBS[1:]],
                "tools": [["name", "capacity (Std)"], ["Saw", 8]],
            },
            '"time (min)" has min',
        ),
        (
            {
                "settings": [*SETTINGS, ["Budget ($)", 5]],
                "jobs": [["name", "cost (EUR)"], ["A", 2], ["B", 3]],
            },
            "has the unit €",
        ),
        (
            {"settings": counted(3), "demand": [["job", "Auftrag", "x", "y"], *DEMAND[1:]]},
            "those of a list",
        ),
        ({"demand": [["job", "week", "qty"], ["A", 9, 1], ["B", 1, 1]]}, '"9" is not a period'),
        ({"demand": [[*DEMAND[0], "Stock"], *([*r, 9] for r in DEMAND[1:])]}, "not a period"),
        ({"demand": [DEMAND[0], [None, 1, 2, 3], *DEMAND[1:]]}, "the row has no name"),
    ],
)
def test_what_cannot_be_told_is_refused(write, changed, words):
    with warnings.catch_warnings(action="ignore"):
        assert words in faults_of(write(sheets(**changed)))[0]


@pytest.mark.parametrize(
    ("headings", "order", "warned"),
    [
        ("Dez Feb Jan Mär Nov", "Nov Dez Jan Feb Mär", True),
        ("août juil. juin sept.", "juin juil. août sept.", True),
        ("Abr Ene Feb Mar", "Ene Feb Mar Abr", True),
        ("Apr Feb Mar", "Feb Mar Apr", True),
        ("Jan Feb Nov Dec", "Nov Dec Jan Feb", True),
        ("Dec-26 Feb-27 Jan-27", "Dec-26 Jan-27 Feb-27", True),
        ("Di Do Fr Mi Mo", "Mo Di Mi Do Fr", True),
        ("W10 W11 W8 W9", "W8 W9 W10 W11", True),
        ("KW1 KW2 KW52", "KW52 KW1 KW2", True),
        ("2027-W1 2026-W52 2027-W2", "2026-W52 2027-W1 2027-W2", True),
        ("01.04.2027 15.03.2027 22.03.2027", "15.03.2027 22.03.2027 01.04.2027", True),
        ("Q3 Q4 Q1 Q2", "Q3 Q4 Q1 Q2", True),
        ("3 4 1 2", "3 4 1 2", True),
        ("Autumn Spring Summer", "Autumn Spring Summer", True),
        ("Nov Dec Jan", "Nov Dec Jan", False),
        ("Thu Fri Mon Tue", "Thu Fri Mon Tue", False),
        ("Jan Apr Jul Oct", "Jan Apr Jul Oct", False),
        ("W52 W1 W2", "W52 W1 W2", False),
        ("W1 W3 W2", "W1 W2 W3", False),
        ("Apr Feb Jan Mar May", "Jan Feb Mar", True),
        ("W14 W15 W16 W17", "W14 W15", True),
        ("1 2 3 4", "1 2 3", True),
    ],
)
def test_with_a_count_the_columns_are_in_the_order_of_time(tmp_path, headings, order, warned):
    headings, order = headings.split(), order.split()
    demand = [["name", *headings], ["A", *range(len(headings))]]
    given = sheets(settings=counted(len(order)), jobs=JOBS[:2], demand=demand, limit=demand)
    problem, told = load_with_warnings(write_folder(tmp_path, given))
    assert problem.jobs[0].demand == problem.jobs[0].limit == tuple(map(headings.index, order))
    assert bool(told) == warned


def test_dates_in_any_order_and_past_the_horizon(write):
    days = [datetime.date(2027, 3, day) for day in (15, 22, 1, 8)]
    demand = [["name", *days], ["A", 3, 9, 1, 2]]
    for settings in (counted(3), [SETTINGS[0], ["periods", *sorted(days)[:3]]]):
        path = write(sheets(settings=settings, jobs=JOBS[:2], demand=demand))
        assert load_with_warnings(path)[0].jobs[0].demand == (1, 2, 3)


def test_labels_may_be_split_over_two_rows(write):
    settings = [SETTINGS[0], ["periods", "W1 Mon", "W1 Tue", "W2 Mon"]]
    for corners in (["name", None], [None, "name"]):
        demand = [[corners[0], "W2", "W1"], [corners[1], "Mon", "Mon", "Tue"], ["A", 3, 1, 2]]
        path = write(sheets(settings=settings, jobs=JOBS[:2], demand=demand))
        assert prodplan.load(path).jobs[0].demand == (1, 2, 3)


def test_several_series_beside_the_records(write):
    headings = [f"{name} {day}" for name in ("Limit", "Demand") for day in DAYS]
    jobs = [["name", *headings], ["A", 7, 8, 9, 1, 2, 3]]
    tools = [["Work centre", *DAYS], ["Saw", 4, 5, 6]]
    assert prodplan.load(write(sheets(jobs=jobs, demand=None, tools=tools))) == Workshop(
        DAYS, [Job("A", [1, 2, 3], limit=[7, 8, 9])], [Tool("Saw", [4, 5, 6])]
    )


@pytest.mark.parametrize("word", ["Total", "Totaal", "Итого", "Total général", "Total capacity"])
def test_a_total_under_one_record_is_none(write, word):
    tools = [["name"], ["Saw"], [word]]
    capacity = [["name", *DAYS], ["Saw", 4, 5, 6], [word, 4, 5, 6]]
    problem, [told] = load_with_warnings(write(sheets(tools=tools, capacity=capacity)))
    assert problem.tools == (Tool("Saw", (4, 5, 6)),)
    assert word in told


def test_a_total_that_does_not_add_up_is_a_record_with_a_warning(write):
    tools = [["name", "capacity"], ["Saw", 4], ["Total Care", 7], ["Total", 3]]
    problem, [told] = load_with_warnings(write(sheets(tools=tools)))
    assert len(problem.tools) == 3
    assert '"Total" does not add up' in told


@pytest.mark.parametrize("word", ["Total", "Summe", "Total Care"])
@pytest.mark.parametrize("name", ["a.xlsx", "a/"])
def test_a_record_that_looks_like_a_total_reads_back(tmp_path, word, name):
    tools = [Tool("Saw", 4, 1), Tool("Drill", 5, 1), Tool(word, 9, 2)]
    for problem in (Workshop(1, [], tools), Workshop(1, [], tools[::-1])):
        problem.save(f"{tmp_path}/{name}")
        assert prodplan.load(tmp_path / name) == problem


@pytest.mark.parametrize("names", [("Saw", "Summe"), ("Total", "Saw")])
def test_like_records_that_were_saved_with_no_apostrophe_stay(write, names):
    tools = [["name", "capacity", "life"], *([name, 4, 5] for name in names)]
    path = write(sheets(settings=[*SETTINGS, ["format_version", 1]], tools=tools))
    assert tuple(tool.name for tool in prodplan.load(path).tools) == names


def test_a_record_with_no_row_of_demand_has_none(write):
    problem, [told] = load_with_warnings(write(sheets(demand=DEMAND[:2])))
    assert problem.jobs[1].demand == (0, 0, 0)
    assert "no row for B" in told


def test_a_dash_that_may_mean_two_things_is_told(write):
    jobs = [["name", "crew"], ["A", "-"], ["B", 2]]
    tools = [["name", *DAYS], ["Saw", 4, "-", 6]]
    problem, told = load_with_warnings(write(sheets(jobs=jobs, tools=tools)))
    assert (problem.jobs[0].crew, problem.tools[0].capacity) == (None, (4, 0, 6))
    assert ["no crew" in told[0], "capacity of 0" in told[1]] == [True, True]


@pytest.mark.parametrize("rows", [[["B", None, None]], []])
def test_a_record_with_no_tick_is_told(write, rows):
    tools = [["name", "capacity"], ["Saw", 1], ["Drill", 1]]
    ticks = [["name", "Saw", "Drill"], ["A", "✓", "-"], *rows]
    problem, [told] = load_with_warnings(write(sheets(tools=tools, **{"jobs.tools": ticks})))
    assert [job.tools for job in problem.jobs] == [("Saw",), None]
    assert "no entry for B" in told


@pytest.mark.parametrize(
    ("field", "values", "warned"),
    [
        ("unit_time", [2, None, 2], True),
        ("setup_cost", [9, None, 9], True),
        ("setup_cost", [9, None, None], False),
        ("backlog_cost", [9, None, 9], False),
        ("initial_inventory", [9, None, 9], False),
    ],
)
def test_a_blank_is_told_only_where_its_default_is_a_guess(write, field, values, warned):
    given = {
        "settings": [["problem", "lot-sizing"], ["periods", 2]],
        "items": [["name", "demand", field], *zip("ABC", [1] * 3, values, strict=True)],
        "machines": [["name", "capacity"], ["M", 9]],
    }
    told = load_with_warnings(write(given))[1]
    assert [f"{field} is empty for B" in each for each in told] == [True] * warned


def test_a_share_headed_as_a_percentage_and_a_cost_for_another_length_of_time(write):
    given = {
        "settings": [["problem", "stochastic-lot-sizing"], SETTINGS[1]],
        "items": [
            ["name", "mean", "std", "Fill rate (%)", "Holding cost ($/year)"],
            ["A", 9, 1, 95, 2],
        ],
    }
    problem, [told] = load_with_warnings(write(given))
    assert problem.items[0].fill_rate == 0.95
    assert "as if a period were one year" in told
