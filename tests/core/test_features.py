"""A method is handed only the features that it names."""

import attrs
import pytest

import prodplan
from prodplan.testing import check_method
from prodplan.toolkit import mip
from tests.core.toys import VAN, Van, fill, load


@attrs.frozen
class SmallVan(Van):
    """A van of a later release, with two more fields."""

    kind = "small-van"
    optional_features = (
        prodplan.Feature(
            "seats",
            "limit on parcels",
            lambda van: van.seats is not None,
            lambda van: attrs.evolve(van, seats=1),
        ),
        prodplan.Feature(
            "tip", "tips", lambda van: van.tip > 0, lambda van: attrs.evolve(van, tip=20)
        ),
    )

    seats: int | None = None
    tip: float = 0.0

    def evaluate(self, plan):
        evaluation = super().evaluate(plan)
        crowded = ["Too many parcels."] * (len(plan.picks) > (self.seats or 99))
        value = evaluation.objective + self.tip * any(pick.parcel == "d" for pick in plan.picks)
        return prodplan.Evaluation(value, violations=[*evaluation.violations, *crowded])


def formulation(name, knows=(), **settings):
    def build(van, model):
        take, _ = fill(van, model)
        if "seats" in knows and van.seats:
            model.add_constr(mip.xsum(take.values()) <= van.seats)
        if "tip" in knows:
            model.objective += van.tip * take[van.parcels[3]]
        return lambda: load(each.name for each in take if take[each].x > 0.5)

    return prodplan.Formulation(name, SmallVan, build, **{"supports": knows, **settings})


PLAIN = SmallVan(VAN.capacity, VAN.parcels)
BOTH = attrs.evolve(PLAIN, seats=1, tip=40)


@pytest.fixture
def methods():
    for name, knows in {"old": (), "seated": ["seats"], "new": ["seats", "tip"]}.items():
        prodplan.register(formulation(name, knows))


def test_a_method_that_names_nothing_gets_only_what_it_could_know(methods):
    assert prodplan.solve(PLAIN, "old", isolate=False).objective == 38
    with pytest.raises(prodplan.DeclinedError) as raised:
        prodplan.solve(BOTH, "old")
    assert str(raised.value) == "old has no limit on parcels or tips. Use new."
    with pytest.raises(prodplan.DeclinedError, match=r"seated has no tips\. Use new\."):
        prodplan.solve(BOTH, "seated")


def test_auto_passes_over_the_methods_that_lack_a_feature(methods):
    result = prodplan.solve(BOTH, isolate=False)
    assert (result.method, result.status, result.objective) == ("new", "optimal", 44)


def test_no_way_in_gets_past_the_check(methods, tmp_path):
    old = formulation("unregistered", declines=lambda van: 1 / 0)
    assert old.declines(BOTH) == "It has no limit on parcels or tips."
    outer = prodplan.Method("outer", SmallVan, lambda _, context: context.solve(BOTH, "old").plan)
    for attempt in (
        lambda: prodplan.solve(BOTH, old),
        lambda: prodplan.export(BOTH, "old", tmp_path / "model.lp"),
        lambda: prodplan.solve(PLAIN, outer, isolate=False),
    ):
        with pytest.raises(prodplan.DeclinedError, match="has no limit on parcels or tips"):
            attempt()
    assert prodplan.compare([BOTH], ["old"]).rows[0]["status"] == "declined"


def test_a_misspelt_feature_is_refused():
    with pytest.raises(ValueError, match=r'no feature "seat"\. Did you mean seats'):
        formulation("slip", ["seat"])


def test_list_and_show_tell_who_has_what(methods, cli):
    rows = cli("list", "small-van", "--json").data
    assert [row["supports"] for row in rows if not row["strategy"]] == [
        [],
        ["seats"],
        ["seats", "tip"],
    ]
    assert "seats limit on parcels seated, new" in cli("list", "small-van").words
    BOTH.save("van.json")
    shown = cli("show", "van.json").words
    assert "features limit on parcels, tips methods new" in shown
    assert "old It has no limit on parcels or tips. seated It has no tips." in shown


def test_the_contract_covers_every_feature_that_is_claimed(methods):
    assert len(check_method("new", [PLAIN], solvers=["highs"])) == 1


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"supports": ["seats"]}, "limit on parcels: Its plan breaks the rules"),
        ({"supports": ["tip"]}, "tips: .*bound of 38 was dropped"),
        ({"supports": ["tip"], "declines": lambda van: "No." * bool(van.tip)}, "but declines"),
    ],
)
def test_a_false_claim_is_caught(methods, settings, words):
    with pytest.raises(AssertionError, match=words):
        check_method(formulation("boaster", **settings), [PLAIN], solvers=["highs"])
