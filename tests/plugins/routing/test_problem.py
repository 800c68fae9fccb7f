import json

import pytest

import prodplan
from tests.plugins.routing.plants import lathe_shop, solve
from tests.support import CASES, ROOT


def faults_after(change, tmp_path):
    data = json.loads((CASES / "routing/leads-and-costs.json").read_text())
    change(data)
    (tmp_path / "plant.json").write_text(json.dumps(data))
    with pytest.raises(prodplan.InputError) as caught:
        prodplan.load(tmp_path / "plant.json")
    return [str(fault) for fault in caught.value.faults]


def renumber(old, new):
    def change(data):
        for row in data["operations"]:
            if (row["product"], row["step"]) == ("P1", old):
                row["step"] = new

    return change


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (renumber(3, 5), "operations, row 7 (P1), step: P1 has a step 5 but no step 3."),
        (renumber(1, 4), "operations, row 4 (P1), step: P1 has a step 2 but no step 1."),
        (renumber(3, 10**12), "has a step 1000000000000 but no step 3."),
        (
            lambda data: data["operations"][4].update(machine="S2M9"),
            'operations, row 5 (P1), machine: "S2M9" is not among the machines.',
        ),
        (
            lambda data: data["products"].append({"name": "P3", "demand": 1, "price": 1}),
            "products, row 3 (P3): it has no operations.",
        ),
        (
            lambda data: data["operations"].append(data["operations"][0]),
            "operations, row 22 (P1), product: this is a duplicate",
        ),
        (lambda data: data["operations"][1].update(lead=0.5), "operations, row 2 (P1), lead: "),
        (lambda data: data["operations"][1].update(time=-1), "operations, row 2 (P1), time: "),
        (lambda data: data["operations"][1].update(step="x"), "operations, row 2 (P1), step: "),
    ],
)
def test_a_fault_names_its_row(change, expected, tmp_path):
    [fault] = faults_after(change, tmp_path)
    assert expected in fault


def test_empty_tables_are_refused(tmp_path):
    faults = faults_after(
        lambda data: data.update(machines=[], products=[], operations=[]), tmp_path
    )
    assert [fault.count("the table is empty") for fault in faults] == [1, 1]


@pytest.mark.parametrize("name", ["fab.json", "fab.toml", "fab.xlsx", "fab/"])
def test_the_example_survives_every_format(name, tmp_path):
    problem = prodplan.load(ROOT / "examples/wafer_fab.toml")
    problem.save(f"{tmp_path}/{name}")
    assert prodplan.load(tmp_path / name) == problem


def test_a_saved_plan_can_be_checked(tmp_path):
    result = solve(lathe_shop())
    result.save(tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())["plan"]
    assert prodplan.check(lathe_shop(), plan).objective == result.objective


def test_the_console_shows_releases_routes_loads_and_the_worth_of_capacity(cli):
    shown = cli("solve", ROOT / "examples/wafer_fab.toml")
    assert shown.status == 0
    lines = shown.out.splitlines()
    assert lines[0] == "Wafer fab: optimal"
    assert {"Releases", "Routes", "Utilisation", "Bottlenecks"} <= {line.strip() for line in lines}
