"""Changeovers as plants keep them: what ran before down the side, and the next across the top."""

import pytest

import prodplan
from prodplan_lotsizing import Changeover
from tests.core.files.workshop import faults_of, load_with_warnings

SHOP = {
    "settings": [["problem", "lot-sizing"], ["periods", 2], ["carry_over", "unlimited"]],
    "items": [["name", "demand", "family"], ["A", 1, "Light"], ["B", 1, "Light"], ["C", 1]],
    "machines": [["name", "capacity"], ["M1", 99], ["M2", 99]],
}
TIMES = [[None, "A", "B"], ["A", None, 5], ["B", 7, "-"]]
COSTS = [["from \\ to", "B", "A"], ["A", 50, "x"], ["B", "\u2013", 70]]
TIMED = {Changeover("A", "B", 5), Changeover("B", "A", 7)}
COSTED = {Changeover("A", "B", cost=5), Changeover("B", "A", cost=7)}


@pytest.fixture
def read(write):
    def read(sheets):
        problem, told = load_with_warnings(write(SHOP | sheets))
        return set(problem.changeovers), told

    return read


@pytest.mark.parametrize(
    ("name", "rows", "meant"),
    [
        ("changeovers.time", TIMES, TIMED),
        ("Changeover times", TIMES, TIMED),
        ("changeover_cost", TIMES, COSTED),
        ("changeovers (€)", TIMES, COSTED),
        ("changeovers", [["Changeover costs"], [], *TIMES], COSTED),
        ("Changeover matrix", [["time", "A", "B"], *TIMES[1:]], TIMED),
        ("changeovers", [["EUR", "A", "B"], *TIMES[1:]], COSTED),
        ("changeovers.time", [["previous", "A", "B"], *TIMES[1:]], TIMED),
        ("changeovers.time", [["From", "To"], *TIMES], TIMED),
        (
            "changeovers.time",
            [[None, None, "To"], [None, *TIMES[0]], ["From", *TIMES[1]], [None, *TIMES[2]]],
            TIMED,
        ),
        ("changeovers.time", [[None, "B"], ["A", 5]], {Changeover("A", "B", 5)}),
        (
            "changeovers.time",
            [[None, "Light", "C"], ["Light", 0, 9], ["C", 8]],
            {
                Changeover("Light", "Light"),
                Changeover("Light", "C", 9),
                Changeover("C", "Light", 8),
            },
        ),
        ("changeovers", [["previous", "next", "time"], ["A", "B", 5], ["B", "A", 7]], TIMED),
        ("changeovers", [["Cost", "To", "From"], [5, "B", "A"], [7, "A", "B"]], COSTED),
    ],
)
def test_what_says_what_it_holds_is_read_without_a_word(read, name, rows, meant):
    assert read({name: rows}) == (meant, [])


@pytest.mark.parametrize(
    ("rows", "meant", "words"),
    [
        (TIMES, TIMED, "each cell is read as a time"),
        ([["Changeovers (min)"], *TIMES], TIMED, "every time is taken to be in min"),
        (
            [["to / from (time)", "A", "B"], ["A", None, 7], ["B", 5]],
            TIMED,
            "each row is read as a next",
        ),
        (
            [["time"], [None, "From"], ["To", "A", "B"], ["A", None, 7], ["B", 5]],
            TIMED,
            "as a next",
        ),
        ([["time", "A", "B"], TIMES[1], ["B"]], {Changeover("A", "B", 5)}, "B to A is empty"),
        ([["time", "A", "B", "Total"], ["A", None, 5, 5], ["B", 7, None, 7]], TIMED, '"Total"'),
        ([["time", "A", "B"], *TIMES[1:], ["Total", 7, 5]], TIMED, "is a total"),
        ([["time", "A", "B", "Notes"], [*TIMES[1], "rinse"], TIMES[2]], TIMED, '"Notes"'),
    ],
)
def test_a_guess_is_told(read, rows, meant, words):
    found, [told] = read({"changeovers": rows})
    assert (found, words in told) == (meant, True)


def test_times_and_costs_make_one_record(read):
    both = {Changeover("A", "B", 5, 50), Changeover("B", "A", 7, 70)}
    assert read({"changeover times": TIMES, "changeover costs": COSTS}) == (both, [])


def test_a_matrix_that_does_not_say_holds_what_the_other_does_not(read):
    both = {Changeover("A", "B", 5, 50), Changeover("B", "A", 7, 70)}
    found, [told] = read({"changeovers": COSTS, "changeover times": TIMES})
    assert (found, "read as a cost" in told) == (both, True)


def test_a_list_and_a_matrix_make_one_record(read):
    costs = [["previous", "next", "cost"], ["A", "B", 50]]
    found, _ = read({"changeovers": costs, "changeovers.time": TIMES})
    assert found == {Changeover("A", "B", 5, 50), Changeover("B", "A", 7)}


def test_a_pair_that_one_matrix_lacks_is_told(read):
    found, [told] = read({"changeovers.time": TIMES, "changeovers.cost": [[None, "B"], ["A", 50]]})
    assert Changeover("B", "A", 7, 0) in found
    assert "lacks the cost for B to A" in told


def test_costs_for_all_machines_hold_beside_each_machines_times(read):
    header = ["Machine", None, "A", "B"]
    rows = [
        header,
        ["M1", "A", None, 5],
        ["M1", "B", 7],
        header,
        ["M2", "A", "-", 1],
        ["M2", "B", 2],
    ]
    found, told = read({"changeovers.time": rows, "changeovers.cost": COSTS})
    assert told == []
    assert {each for each in found if each.machine} == {
        *(Changeover("A", "B", 5, 50, "M1"), Changeover("B", "A", 7, 70, "M1")),
        *(Changeover("A", "B", 1, 50, "M2"), Changeover("B", "A", 2, 70, "M2")),
    }
    _, [told] = read({"changeovers.time": rows[:3], "changeovers.cost": COSTS})
    assert "lacks the time for A to B and B to A" in told


def test_a_machine_beside_only_the_first_row_is_told(read):
    rows = [["machine", "from", "A", "B"], ["M1", "A", None, 5], [None, "B", 7]]
    found, [told] = read({"changeovers.time": rows})
    assert found == {Changeover("A", "B", 5, machine="M1"), Changeover("B", "A", 7)}
    assert "name it in each row" in told


def test_names_may_be_numbers_that_the_cells_repeat(read):
    items = [["name", "demand"], [1, 1], [2, 1], [3, 1]]
    rows = [[None, 1, 2, 3], [1, None, 2, 3], [2, 1, None, 3], [3, 2, 1, None]]
    meant = {Changeover(str(row[0]), str(at), row[at]) for row in rows[1:] for at in (1, 2, 3)}
    for corner in (None, "from", 0):
        rows[0][0] = corner
        found = read({"items": items, "changeovers.time": rows})
        assert found == ({each for each in meant if each.time}, [])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([TIMES[0], ["A", None, "5o"], TIMES[2]], 'row 2, column C (A to B), time: "5o" is not'),
        ([TIMES[0], TIMES[1], ["B", -7]], "row 3, column B (B to A), time: -7 is out of range"),
        ([[None, "Lihgt"], ["A", 1], ["C", 2]], 'row 1, column B, next: "Lihgt" is neither'),
        ([TIMES[0], ["D", 1, 2]], 'row 2, column A, previous: "D" is neither'),
        ([["machine", None, "B"], ["M3", "A", 1]], 'row 2, column A, machine: "M3" is not among'),
        ([*TIMES, TIMES[1]], "row 4, column C (A to B): its time is given elsewhere too"),
        ([*TIMES, [None, 1, 2]], "row 4: the row has no previous"),
        ([TIMES[0], ["A", None, 5, 6], TIMES[2]], "column D: this column has numbers and no head"),
        ([["A", "B"]], "it is no matrix"),
        ([["previous", "next", "time"], ["A", "B", 5]], "Rename it to changeovers"),
    ],
)
def test_a_fault_is_told_once_with_its_cell(write, rows, words):
    [fault] = faults_of(write(SHOP | {"changeovers.time": rows}))
    assert "changeovers.time" in fault
    assert words in fault


def test_a_misspelt_sheet_is_not_left_out(write):
    assert "Did you mean" in faults_of(write(SHOP | {"chnageover costs": COSTS}))[0]


def test_a_matrix_in_a_folder_is_not_left_beside_a_saved_table(tmp_path, write):
    problem = prodplan.load(write(SHOP | {"changeover times": TIMES}))
    (tmp_path / "changeover times.csv").write_text(",B\nA,1")
    with pytest.raises(prodplan.InputError, match="would be read as a part"):
        problem.save(tmp_path)


def test_times_alone_are_told_to_make_a_setup_free(write):
    items = [["name", "demand", "setup_cost"], ["A", 1, 9], ["B", 1, 9]]
    problem = prodplan.load(write(SHOP | {"items": items, "changeovers.time": TIMES}))
    [told] = problem.data_warnings()
    assert told.startswith("setup_cost in a changeover has no effect for A and B")
