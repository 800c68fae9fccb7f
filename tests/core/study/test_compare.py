import json
import multiprocessing
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import attrs
import pytest

import prodplan
from prodplan import InputError, ProdplanWarning, compare
from prodplan.study import dispatch
from tests.core.study.toy import BROKEN, DYING, EXACT, PICKY, ROUGH, Toy
from tests.support import CASES, EXPECTED

SMALL = CASES / "lot-sizing/carry-adjacent.json"


def column(comparison, name):
    return [row[name] for row in comparison.rows]


def test_methods_presets_and_auto_reach_the_known_optima(tmp_path, solver):
    registry = tmp_path / "mine.toml"
    registry.write_text(
        '[lot-sizing]\nmethods = ["novel", "runs"]\npresets.mine = { method = "runs" }\n'
    )
    names = ["lot-sizing/carry-adjacent.json", "lot-sizing/backlog.json"]
    files = [CASES / name for name in names]
    found = compare(files, ["mine", "auto"], solver=solver, gap=0, registry=registry)
    optima = [EXPECTED[name]["objective"] for name in names for _ in range(2)]
    assert column(found, "objective") == pytest.approx(optima, rel=1e-5)
    assert column(found, "instance") == ["carry-adjacent.json"] * 2 + ["backlog.json"] * 2
    # The published model has no backlog, so auto moves on.
    assert column(found, "solved_by") == ["runs", "novel", "runs", "runs"]
    assert json.loads(json.dumps(found.rows)) == found.rows


def test_wins_and_deviations_follow_the_sense():
    problems = {"low": Toy(100), "high": Toy(200, "max")}
    found = compare(problems, [EXACT, ROUGH], reference={"low": 125, "high": 160})
    assert column(found, "objective") == [100, 110, 200, 190]
    assert column(found, "win") == [True, False, True, False]
    assert column(found, "behind_best") == pytest.approx([0, 0.1, 0, 0.05])
    assert column(found, "deviation") == pytest.approx([-0.2, -0.12, -0.25, -0.1875])
    assert found.summary[1] == {
        "method": "rough",
        "instances": 2,
        "plans": 2,
        "optimal": 0,
        "wins": 0,
        "mean_behind_best": pytest.approx(0.075),
        "mean_gap": pytest.approx((10 / 110 + 10 / 190) / 2),
        "mean_seconds": pytest.approx(sum(column(found, "seconds")[1::2]) / 2),
        "mean_deviation": pytest.approx(-0.15375),
    }


def test_ties_all_win_and_no_share_is_taken_of_zero():
    found = compare(Toy(0), [EXACT, PICKY, ROUGH], reference={"toy": 0})
    assert column(found, "win") == [True, True, False]
    assert column(found, "behind_best") == column(found, "deviation") == [0, 0, None]


def test_each_failure_is_one_row(tmp_path):
    heard = []
    problems = [Toy(500, name="big"), tmp_path / "absent.json"]
    found = compare(problems, [PICKY, BROKEN, DYING, EXACT], on_row=heard.append)
    assert column(found, "status") == [
        *("declined", "no-plan", "no-plan", "optimal"),
        *["unreadable"] * 4,
    ]
    assert column(found, "stopped_by")[:4] == [None, "crash", "crash", None]
    causes = ["too large", "a slip", "status 7", "", "no such file"]
    for cause, row in zip(causes, found.rows, strict=False):
        assert cause in (row["message"] or "")
    assert len({(row["instance"], row["method"]) for row in heard}) == len(heard) == 8


def test_a_method_for_another_kind_declines():
    found = compare([Toy(1), SMALL], [EXACT, "runs"])
    assert column(found, "status") == ["optimal", "declined", "declined", "optimal"]


def test_options_go_to_the_methods_that_have_them():
    methods = {"exact": EXACT, "shared": ROUGH, "own": (ROUGH, {"miss": 1})}
    found = compare(Toy(0), methods, options={"miss": 5}, overrides={"best": 50})
    assert column(found, "objective") == [50, 55, 51]


def test_every_problem_gets_a_name_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problems = ["a/x.json", "b/x.json", tmp_path / "a/x.json", "y.json", Toy(101), Toy(102)]
    found = compare(problems, PICKY)
    assert column(found, "instance") == ["a/x.json", "b/x.json", "y.json", "toy 4", "toy 5"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": ["runs", "novell"]}, "Did you mean novel"),
        ({"methods": []}, "at least one method"),
        ({"methods": [3]}, "is not a method"),
        ({"methods": [EXACT, attrs.evolve(ROUGH, name="exact")]}, "Two methods are called"),
        ({"problems": []}, "at least one problem"),
        ({"problems": [7]}, "neither a problem nor"),
        ({"problems": Toy(1), "methods": ROUGH, "options": {"mis": 1}}, "Did you mean miss"),
        ({"problems": Toy(1), "methods": ROUGH, "options": {"miss": -1}}, "at least 0"),
        ({"solver": "higs"}, "Did you mean highs"),
        ({"time_limit": 0}, "above 0"),
        ({"jobs": 0}, "at least 1"),
        ({"workers": 0}, "at least 1"),
        ({"executor": "tcp://127.0.0.1:1"}, "is no executor"),
        ({"reference_column": "best"}, "needs a reference file"),
        ({"store": SMALL}, "cannot be kept"),
    ],
)
def test_bad_usage_is_refused_before_any_solve(arguments, message):
    heard = []
    with pytest.raises(InputError, match=message):
        compare(**{"problems": SMALL, "methods": "runs", **arguments}, on_row=heard.append)
    assert not heard


@pytest.mark.parametrize(
    ("given", "shared"),
    [
        ((None, None), (8, 1)),
        ((1, None), (1, 8)),
        ((3, None), (3, 2)),
        ((None, 4), (2, 4)),
        ((2, 2), (2, 2)),
    ],
)
def test_jobs_and_workers_share_the_cores(monkeypatch, given, shared):
    monkeypatch.setattr(dispatch, "core_count", lambda: 8)
    assert attrs.astuple(dispatch.share_cores(*given, local=True)) == shared


def test_one_job_has_every_core_and_too_many_are_warned_of(monkeypatch, tmp_path):
    monkeypatch.setattr(dispatch, "core_count", lambda: 3)
    row = compare(Toy(1), EXACT, jobs=1, store=tmp_path).rows[0]
    assert json.loads((tmp_path / row["result_file"]).read_text())["stats"]["workers"] == 3
    with pytest.warns(ProdplanWarning, match="need 4 cores, and there are 3"):
        compare(Toy(101), PICKY, jobs=2, workers=2)


@pytest.mark.parametrize(
    "make",
    [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, multiprocessing.get_context("spawn"))],
    ids=["threads", "processes"],
)
def test_any_executor_runs_even_a_method_that_was_made_on_the_spot(make):
    local = prodplan.Method("local", Toy, lambda *given: ROUGH.run(*given), options=ROUGH.options)
    with make(1) as executor:
        found = compare([Toy(1), Toy(2)], local, executor=executor)
        assert column(found, "objective") == [11, 12]
        assert executor.submit(abs, -1).result() == 1


def test_an_executor_that_fails_gives_rows_and_nothing_is_stored(tmp_path):
    class Faulty:
        def __init__(self):
            self.calls = 0

        def submit(self, *_):
            self.calls += 1
            if self.calls == 1:
                raise RuntimeError("shut down")
            future = Future()
            future.cancel() if self.calls == 2 else future.set_exception(OSError("no route"))
            return future

    found = compare([Toy(1), Toy(2), Toy(3)], EXACT, executor=Faulty(), store=tmp_path)
    assert column(found, "status") == ["failed"] * 3
    for cause, row in zip(("shut down", "cancelled", "no route"), found.rows, strict=True):
        assert cause in row["message"]
    assert not list(tmp_path.iterdir())


def test_a_worker_with_another_release_refuses():
    class Outdated:
        def submit(self, function, task):
            with ThreadPoolExecutor(1) as thread:
                return thread.submit(function, attrs.evolve(task, version="0.0.0"))

    assert "same release" in compare(Toy(1), EXACT, executor=Outdated()).rows[0]["message"]
