import importlib
import shutil
from pathlib import Path

import pytest

import prodplan
from prodplan import compare
from tests.core.study.toy import BROKEN, EXACT, ROUGH, Pick, Picks, Toy
from tests.support import CASES


def test_a_stopped_run_solves_only_what_is_left(bench):
    problems = [Toy(best, log=str(bench.log)) for best in (1, 2, 3)]
    settings = {"jobs": 1, "store": bench.folder / "store"}

    def stop_at_the_second(row):
        assert Path(row["result_file"]).exists()
        if row["objective"] == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare(problems, EXACT, on_row=stop_at_the_second, **settings)
    rows = compare(problems, EXACT, **settings).rows
    assert [(row["objective"], row["reused"]) for row in rows] == [(1, True), (2, True), (3, False)]
    assert bench.solved() == [1, 2, 3]


@pytest.mark.parametrize(
    "change",
    [
        {"time_limit": 59},
        {"gap": 0.5},
        {"seed": 1},
        {"solver": "cbc"},
        {"workers": 2},
        {"options": {"miss": 11}},
        {"overrides": {"goal": "max"}},
        {"problems": Toy(2)},
        {"methods": {"rough": EXACT}},
        {"fresh": True},
    ],
    ids=lambda change: next(iter(change)),
)
@pytest.mark.filterwarnings("ignore:.*cores")
def test_nothing_is_reused_after_a_change(tmp_path, change):
    given = {"problems": Toy(1), "methods": ROUGH, "store": tmp_path}
    first = compare(**given).rows[0]
    assert compare(**given).rows[0] == first | {"reused": True}
    assert not compare(**given | change).rows[0]["reused"]


def test_a_changed_file_is_solved_again_and_a_stored_result_is_an_ordinary_one(tmp_path):
    file = Path(shutil.copy(CASES / "lot-sizing/carry-adjacent.json", tmp_path))
    before = compare(file, "runs", store=tmp_path / "store").rows[0]
    changed = prodplan.load(file, carry_over="none")
    changed.save(file)
    after = compare(file, "runs", store=tmp_path / "store").rows[0]
    assert after["objective"] > before["objective"]
    plan = prodplan.load_result(after["result_file"]).plan
    assert prodplan.check(changed, plan).objective == pytest.approx(after["objective"])


def test_an_edited_method_is_run_again(tmp_path, monkeypatch):
    script = tmp_path / "edited_method.py"
    script.write_text("def run():\n    return None\n")
    monkeypatch.syspath_prepend(tmp_path)
    method = prodplan.Method("mine", Toy, importlib.import_module("edited_method").run)

    def reused():
        return compare(Toy(1), method, store=tmp_path / "store").rows[0]["reused"]

    assert (reused(), reused()) == (False, True)
    script.write_text("def run():\n    pass\n")
    assert not reused()


def test_a_method_from_a_notebook_is_run_again_when_its_helper_changes(tmp_path):
    def reused(cell):
        names = {"__name__": "notebook", "Picks": Picks, "Pick": Pick}
        exec(f"{cell}\ndef run(): return Picks([Pick(helper())])", names)
        method = prodplan.Method("mine", Toy, names["run"])
        row = compare(Toy(1), method, store=tmp_path).rows[0]
        return row["objective"], row["reused"]

    cells = [f"def helper(): return {value}" for value in (2, 2, 3)]
    assert [reused(cell) for cell in cells] == [(2, False), (2, True), (3, False)]


def test_a_method_made_with_another_value_is_run_again(tmp_path):
    def objective(value):
        method = prodplan.Method("mine", Toy, lambda: Picks([Pick(value)]))
        return compare(Toy(1), method, store=tmp_path).rows[0]["objective"]

    assert [objective(2), objective(3)] == [2, 3]


@pytest.mark.parametrize("damage", ['{"status": "opt', "{}", "", '{"status": 3, "history": 1}'])
def test_a_damaged_result_is_solved_again(tmp_path, damage):
    Path(compare(Toy(1), EXACT, store=tmp_path).rows[0]["result_file"]).write_text(damage)
    row = compare(Toy(1), EXACT, store=tmp_path).rows[0]
    assert (row["reused"], row["objective"]) == (False, 1)


def test_a_crash_is_kept_but_tried_again(tmp_path):
    first = compare(Toy(1), BROKEN, store=tmp_path).rows[0]
    assert "a slip" in Path(first["result_file"]).read_text()
    assert not compare(Toy(1), BROKEN, store=tmp_path).rows[0]["reused"]


def test_no_name_leads_out_of_the_store(tmp_path):
    store = tmp_path / "store"
    found = compare({"../../x": Toy(1), "名" * 300: Toy(2)}, {"../y": EXACT}, store=store)
    assert {Path(row["result_file"]) for row in found.rows} == set(store.iterdir())
    assert len(found.rows) == len(list(store.iterdir())) == 2
