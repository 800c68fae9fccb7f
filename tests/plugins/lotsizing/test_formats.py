"""The files of the public benchmark sets."""

import csv

import pytest

import prodplan
from prodplan_lotsizing import Changeover, Component, Item, Machine, Rate
from tests.support import public_data

PIGMENT = "3\n2\n\n0 1 0 \n0 0 1\n10\n\n0 5 9\n7 0 9\n9 9 0\n \n5 6"
PERSONAL_CARE = """2 2 6 2
900
01 02
02
10.9 20 30
100 101
102 103
0.5 0.25 2
7 0
0 4
11 12
13 14
0 1
2 0
0
0.1 0.2 3 4
5 6 7
0 80
90 0 0
"""
DERSTROFF = {
    "K0011213.TMP": """ Problem instance: K0011213
 Periods           2 Products           3 Resources           2
 Setup costs (rows = products, col = resources)
   35.0000     .0000
     .000012000.0000
   25.0000     .0000
 Holding costs (rows = products)
    4.0000
    1.0000
    6.0000
 Capacities (rows = resources, col = periods)
  200.5000  201.0000
  300.0000  301.0000
""",
    "K0______.DAT": """    3
    1     5.00     1.00    0    0    1    1     1.50     0.00
    2     0.00     1.00    1    1    2    1     1.00     0.00
    3    10.00     1.00    0    0    1    1     2.00     0.00
    1    2    2.00     0
    3    2    1.00     0
    0
""",
    "K_011___.DT3": "   70 30\n 1 32 28\n 2 86 11\n\x1a",
}
MULTILSB = {
    "S/01/demand.txt": "10;1.5\n30;2.5\n",
    "S/multilsb_data.txt": """RU: 2
RUT: 1
BC: 10
I k a^ik
1;7;1
2;7;3
3;4;5
4;4;2
I f c^if
1;9;1
2;9;1
f k v^fk
9;7;200
I succ_I
4;3
3;1
I h^I
1;1
2;2
3;4
4;8
""",
}
SETS = {
    "pigment": {"a.psp": PIGMENT},
    "personal-care": {"a.txt": PERSONAL_CARE},
    "derstroff": DERSTROFF,
    "multilsb": MULTILSB,
}


def load(folder, files, old="", new="", end="\n"):
    """Writes the files, with a text replaced wherever it stands, and reads the first."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text.replace(old, new), newline=end)
    return prodplan.load(folder / next(iter(files)))


def test_a_pigment_file_may_have_a_larger_matrix_than_it_needs(tmp_path):
    problem = load(tmp_path, SETS["pigment"])
    assert [item.demand for item in problem.items] == [(0, 1, 0), (0, 0, 1)]
    assert problem.changeovers == (Changeover("P1", "P2", 0, 5), Changeover("P2", "P1", 0, 7))
    assert prodplan.solve(problem, "plant", isolate=False).objective == 5
    assert problem == load(tmp_path, {"a.psp": "3\n2\n0 1 0\n0 0 1\n10\n0 5\n7 0\n5"})


def test_a_personal_care_file(tmp_path):
    problem = load(tmp_path, SETS["personal-care"])
    assert (problem.carry_over, problem.open_backlog) == ("unlimited", True)
    assert problem.storage == (900, 900)
    assert problem.items == (
        Item("P1", (11, 12), holding_cost=0.1, initial_inventory=7, backlog_cost=3),
        Item("P2", (17, 14), holding_cost=0.2, backlog_cost=4),
    )
    assert problem.machines[1] == Machine("M2", (102, 103), max_overtime=(0, 0), max_lots=3)
    assert problem.rates == (
        Rate("P1", "M1", 0.5, unit_cost=5, min_lot=10),
        Rate("P2", "M1", 0.25, unit_cost=6, min_lot=20),
        Rate("P2", "M2", 2, unit_cost=7, min_lot=30),
    )
    assert problem.changeovers == (
        Changeover("P1", "P2", 1, 80, "M1"),
        Changeover("P2", "P1", 2, 90, "M1"),
    )


def test_a_derstroff_file_and_its_companions(tmp_path):
    problem = load(tmp_path, DERSTROFF)
    assert problem.carry_over == "none"
    assert problem.items == (
        Item("P1", (32, 86), 1.5, 5, 35, 4, machines=("M1",)),
        Item("P2", (0, 0), 1, 0, 12000, 1, machines=("M2",)),
        Item("P3", (28, 11), 2, 10, 25, 6, machines=("M1",)),
    )
    assert [machine.capacity for machine in problem.machines] == [(200.5, 201), (300, 301)]
    assert problem.components == (Component("P1", "P2", 2), Component("P3", "P2", 1))


@pytest.mark.parametrize(("rule", "capacities"), [(1, [70, 113]), (2, [140, 126])])
def test_a_multilsb_file(tmp_path, rule, capacities):
    problem = load(tmp_path, MULTILSB, "RUT: 1", f"RUT: {rule}")
    assert (problem.name, problem.carry_over, problem.open_backlog) == ("S-01", "none", True)
    assert problem.items == (
        Item("P1", (10, 30), 1, 200, 0, 13, 0, 130, ("M7",), family="F9"),
        Item("P2", (1.5, 2.5), 3, 200, 0, 2, 0, 20, ("M7",), family="F9"),
        Item("P3", (0, 0), 5, holding_cost=12, machines=("M4",)),
        Item("P4", (0, 0), 2, holding_cost=8, machines=("M4",)),
    )
    assert [machine.capacity[0] for machine in problem.machines] == capacities
    assert problem.components == (Component("P3", "P4"), Component("P1", "P3"))
    assert problem.changeovers == (Changeover("F9", "F9"),)


@pytest.mark.parametrize("name", SETS)
def test_line_ends_change_nothing(tmp_path, name):
    assert load(tmp_path, SETS[name], end="\r\n") == load(tmp_path, SETS[name])


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("pigment", "0 0 1", "0 0", "line 5: the demand of item 2 needs 3 numbers"),
        ("pigment", "7 0 9\n9 9 0\n \n5 6", "", "line 8: the file ends before the changeover"),
        ("pigment", "5 6", "1 2 3", "line 12: there are more changeover costs"),
        ("personal-care", "01 02", "01 03", "line 3: an item of machine 1 is 3"),
        ("personal-care", "01 02", "01 01", "line 3: machine 1 has an item twice"),
        ("personal-care", "13 14", "13 l4", 'line 12: "l4" is not a number'),
        ("personal-care", "90 0 0", "90 0", "line 19: the file ends before the changeover costs"),
        ("personal-care", "90 0 0", "90 0 0 0", "line 19: there are more numbers"),
        ("derstroff", "   25.0000     .0000\n", "", 'TMP, line 6: "Holding" is not a number'),
        ("derstroff", " Capacities", " Limits", 'TMP, line 11: .* starts with "Capacities"'),
        ("derstroff", "1    1    2    1", "1    1    3    1", "DAT, line 3: the machine of item 2"),
        ("derstroff", "0\n    0\n", "0\n", "DAT, line 6: the file ends before the 0"),
        ("derstroff", " 2 86 11", "", "DT3, line 2: the file ends before the demand of period 2"),
        ("multilsb", "30;2.5", "30", "demand.txt, line 2: the demand of period 2 needs 2"),
        ("multilsb", "RU: 2", "RU: 0", "data.txt, line 1: RU needs one number above 0"),
        ("multilsb", "3;1\nI", "3;5\nI", "data.txt, line 16: item 5 has no unit time"),
        ("multilsb", "3;1\nI", "3;4\nI", "data.txt, line 16: .* goes into itself"),
        ("multilsb", "4;8", "", "data.txt, line 20: item 4 has no holding cost"),
    ],
)
def test_a_damaged_file_names_the_line(tmp_path, name, old, new, words):
    with pytest.raises(prodplan.InputError, match=words):
        load(tmp_path, SETS[name], old, new)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (dict(list(DERSTROFF.items())[:2]), r"K_011___\.DT3 is missing. Put the demand there"),
        (dict(list(MULTILSB.items())[:1]), r"multilsb_data\.txt is missing"),
        (dict(list(MULTILSB.items())[1:]), "Give an instance's demand.txt"),
    ],
)
def test_a_file_alone_names_the_other(tmp_path, files, words):
    with pytest.raises(prodplan.InputError, match=words):
        load(tmp_path, files)


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("personal-care", "*.txt"),
        ("pigment", "*.psp"),
        ("derstroff", "*/*.TMP"),
        ("multilsb", "*/*/demand.txt"),
    ],
)
def test_all_published_files_load_and_have_no_obstacle(name, pattern):
    problems = [prodplan.load(path) for path in public_data(name).glob(pattern)]
    assert problems
    for problem in problems:
        assert not [*problem.obstacles(), *problem.data_warnings()], problem.name


@pytest.mark.parametrize("name", ["G0044542", "G5041315", "K0014251", "K5014425"])
def test_the_optima_of_derstroff(name):
    with public_data("derstroff/A/optima.csv").open() as file:
        optimum = float(dict(csv.reader(file))[name])
    problem = prodplan.load(public_data(f"derstroff/A/{name}.TMP"))
    result = prodplan.solve(problem, "plant", gap=0, isolate=False)
    assert result.objective == pytest.approx(optimum, 2e-5)


def test_an_optimum_of_pigment():
    path = public_data("pigment/pigment30a.psp")
    result = prodplan.solve(prodplan.load(path), "plant", gap=0, isolate=False)
    assert result.objective == float(path.read_text().split()[-1])


def trigeiro_text(items):
    """Two periods, in which item n needs n and then 100 + n."""
    numbers = range(1, items + 1)
    lines = [f"  {items}  2", "  1", " 9000", *(f" 0.5 {n}.00 30. 800." for n in numbers)]
    for block in (numbers[:15], numbers[15:]):
        lines += [" ".join(str(base + n) for n in block) for base in (0, 100)]
    return "\r\n".join([*lines, "  Bi  hi  su  su"])


def test_a_trigeiro_file_keeps_its_demand_in_blocks_of_15(tmp_path):
    (tmp_path / "X1").write_text(trigeiro_text(17))
    problem = prodplan.load(tmp_path / "X1")
    assert problem.carry_over == "none"
    assert [item.demand for item in problem.items] == [(n, 100 + n) for n in range(1, 18)]
    assert problem.items[16] == Item("P17", (17, 117), 0.5, 30, 800, 17)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("101 102", "101 1o2", 'line 9: "1o2" is not a number'),
        ("101 102", "101", "line 9: the demand of period 2 needs 4 numbers, and the line has 3"),
        ("4  2", "4  1", "line 9: there is more demand"),
        ("101 102", "101 -102", "P2.*demand, period 2: -102 is out of range"),
    ],
)
def test_a_damaged_trigeiro_file_names_the_place(tmp_path, old, new, words):
    (tmp_path / "X1").write_text(trigeiro_text(4).replace(old, new))
    with pytest.raises(prodplan.InputError, match=words):
        prodplan.load(tmp_path / "X1")


def test_all_published_trigeiro_files_load():
    problems = [prodplan.load(path) for path in public_data("trigeiro").iterdir()]
    assert len(problems) == 147
    for problem in problems:
        assert -0.3 < problem.facts()["slackness"] < 0.6, problem.name
