"""Bad data is refused, and each fault names its record and field."""

import json

import pytest

import prodplan
from prodplan.domain.problem import structure_problem
from prodplan.domain.records.schema import columns_of
from prodplan.domain.records.values import parse_typed
from tests.core.files.workshop import Job, Workshop


def faults_with(job=(), **fields):
    jobs = [{"name": "Menus", "demand": 1}, {"name": "Leaflets", "demand": [1, 2, 3], **dict(job)}]
    data = {"periods": 3, "jobs": jobs, "tools": [{"name": "Big saw", "capacity": 8}], **fields}
    with pytest.raises(prodplan.InputError) as raised:
        structure_problem(Workshop, data)
    return [str(fault) for fault in raised.value.faults]


@pytest.mark.parametrize(
    ("job", "words"),
    [
        ({"demand": [1, 2]}, "demand: it has 2 values for 3 periods."),
        ({"demand": [1, -2, 3]}, "demand, period 2: -2 is out of range. It must be at least 0."),
        ({"demand": [1, None, 3]}, "demand, period 2: null is not a number."),
        ({"demand": None}, "demand: this field is required."),
        ({"time": -1}, "time: -1 is out of range. It must be at least 0."),
        ({"time": float("nan")}, "time: nan is not a finite number."),
        ({"time": float("inf")}, "time: inf is not a finite number."),
        ({"time": 10**400}, "time: a number of over 40 digits is out of range."),
        ({"time": "5"}, 'time: "5" is not a number. Write it without the quotes.'),
        ({"time": True}, "time: true is not a number."),
        ({"tme": 1}, "tme: there is no such field. Did you mean time?"),
        ({"crew": 1.5}, "crew: 1.5 is not a whole number."),
        ({"urgent": "no"}, 'urgent: "no" is neither true nor false.'),
        ({"accepts": 2}, "accepts: 2 is neither true nor false."),
        ({"tools": "Big saw"}, 'tools: "Big saw" is not a list.'),
        ({"tools": ["Big sav"]}, 'tools: "Big sav" is not among the tools. Did you mean Big saw?'),
        ({"tools": ["Big\xa0saw"]}, 'tools: "Big\xa0saw" is not among the tools. One there looks'),
        ({"uses": {"Big saw": "x"}}, 'uses, Big saw: "x" is not a number.'),
        ({"traits": [1]}, "traits: [1] is not a mapping."),
    ],
)
def test_a_bad_value_names_its_record_and_field(job, words):
    [fault] = faults_with(job)
    assert fault.startswith(f"jobs, row 2 (Leaflets), {words}")


def test_a_duplicate_or_empty_name():
    assert faults_with({"name": "Menus"})[0].startswith("jobs, row 2 (Menus), name: this is a dupl")
    assert "name: the name is empty" in faults_with({"name": " "})[0]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"periods": ["a", "b", "a"]}, 'periods, period 3: the label "a" is used twice.'),
        ({"periods": 0}, "periods: 0 periods are out of range."),
        ({"mode": "rushh"}, 'mode: "rushh" is not one of lean or rush. Did you mean rush?'),
        ({"tools": [5]}, "tools, row 1: 5 is not a record."),
        ({"jobs": {"name": "A"}}, "jobs: {'name': 'A'} is not a table."),
    ],
)
def test_a_bad_top_level_field(fields, words):
    [fault] = faults_with(**fields)
    assert fault.startswith(words)


def test_a_table_that_is_bad_as_a_whole_is_not_echoed_by_each_reference_to_it():
    assert len(faults_with({"tools": ["Big saw"]}, tools=5)) == 1


def test_all_faults_come_at_once():
    assert len(faults_with({"time": -1, "demand": [1], "tools": ["x"]}, mode="x", nme="")) == 5


def test_a_problem_built_in_code_is_checked_alike():
    with pytest.raises(prodplan.InputError, match=r"jobs, row 1 \(A\), demand: it has 1 values"):
        Workshop(2, [Job("A", [1])])
    assert Workshop(2, [Job("A", 3)]).jobs[0].demand == (3.0, 3.0)


def test_a_file_is_named_and_a_key_given_twice_is_refused(tmp_path):
    item = {"name": "A", "demand": 1, "setup_time": -1}
    machines = [{"name": "M", "capacity": 1}]
    text = json.dumps(
        {"problem": "lot-sizing", "periods": 1, "items": [item], "machines": machines}
    )
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(prodplan.InputError, match=r"a\.json, items, row 1 \(A\), setup_time: -1"):
        prodplan.load(tmp_path / "a.json")
    (tmp_path / "a.json").write_text(text.replace("setup_time", "demand"))
    with pytest.raises(prodplan.InputError, match='"demand" is given twice in the record "A"'):
        prodplan.load(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        ("periods", "4", 4),
        ("periods", "Mon, 2", ["Mon", "2"]),
        ("budget", "1,2.5", [1, 2.5]),
        ("budget", "none", None),
        ("shifts", "early", ["early"]),
        ("name", "007", "007"),
    ],
)
def test_a_value_typed_at_the_console_takes_its_fields_type(field, text, value):
    assert parse_typed(text, columns_of(Workshop)[field]) == value
