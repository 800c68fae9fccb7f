import pytest

from prodplan_routing.methods import remedies
from tests.plugins.routing.plants import lathe_shop, random_plant, reference, solve
from tests.support import case


def test_no_backlog_is_explained_and_mended(solver):
    problem = case("routing/no-backlog.json")
    result = solve(problem, solver=solver)
    assert result.status == "infeasible"
    assert result.reasons[0] == (
        "No plan exists: P1 must deliver in period 1, but its fastest route takes 4 periods. By "
        "the end of period 4 it is 149 units short of what its demand and max_backlog require."
    )
    assert "Raise the opening stock of P2 by 223, from 0 to 223." in result.reasons
    assert {change.field for change in result.changes} == {"initial_inventory", "capacity"}
    assert solve(problem.with_changes(result.changes), solver=solver).status == "optimal"
    assert solve(problem.with_changes(result.changes[:-1]), solver=solver).status == "infeasible"


def test_overloaded_machines_are_named():
    result = solve(lathe_shop(demand=[0, 25, 0], max_backlog=0))
    assert result.reasons == (
        "No plan exists: to keep Shaft within max_backlog, by the end of Mon Fast and Slow "
        "together need at least 25 units of time and have 20, which is 5 short.",
        "Raise the capacity of Fast in Mon by 11, from 8 to 19.",
    )


def test_the_elastic_solve_finds_what_the_quick_checks_miss():
    problem = lathe_shop(demand=[0, 15, 0], max_backlog=0)
    assert not list(problem.obstacles())
    assert solve(problem).reasons == ("Raise the capacity of Fast in Mon by 1, from 8 to 9.",)


def test_a_plant_too_large_for_the_elastic_solve_still_gets_a_way_out(monkeypatch):
    monkeypatch.setattr(remedies, "_LARGEST_ELASTIC_MODEL", 0)
    problem = case("routing/no-backlog.json")
    changes = solve(problem).changes
    assert changes[-1].message.startswith("Remove the max_backlog of P2")
    assert solve(problem.with_changes(changes)).status == "optimal"


@pytest.mark.parametrize("seed", range(100, 160))
def test_obstacles_are_true_and_remedies_work(seed):
    problem = random_plant(seed)
    if reference(problem)[0] == "infeasible":
        assert reference(problem.with_changes(solve(problem).changes))[0] != "infeasible"
    else:
        assert not list(problem.obstacles())
