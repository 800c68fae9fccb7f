"""From a name to a method with its options."""

import tomllib

import attrs
import pytest

import prodplan
from prodplan.domain.records.structure import structure
from prodplan.registry.discovery import installed
from prodplan.registry.selection import open_registry
from tests.core.toys import VAN, Van, load
from tests.support import ROOT

BUNDLED = tomllib.loads((ROOT / "registry.toml").read_text())
KINDS = [kind for kind in BUNDLED if kind != "format_version"]


@attrs.frozen
class Taste:
    names: str = "a"
    note: str = ""


@pytest.fixture(autouse=True)
def three_methods():
    def never(van):
        return "It needs a lorry."

    def pick(van, options):
        return load(options.names)

    prodplan.register(prodplan.Method("lorry", Van, print, declines=never))
    prodplan.register(prodplan.Method("pick", Van, pick, options=Taste))
    prodplan.register(prodplan.Method("light", Van, lambda van: load("d")))


@pytest.fixture
def solve(tmp_path):
    def solve(method=None, file="", **settings):
        (tmp_path / "mine.toml").write_text(file)
        return prodplan.solve(
            VAN, method, registry=tmp_path / "mine.toml", isolate=False, **settings
        )

    return solve


def test_the_file_lists_exactly_the_entry_points():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    points = set(project["entry-points"]["prodplan"])
    listed = [(kind, name) for kind in KINDS for name in BUNDLED[kind]["methods"]]
    methods = (f"{kind}.{name}" for kind, name in listed)
    assert sorted(points) == sorted([*KINDS, *methods, *open_registry().strategies()])
    loaded = [name for name, offer in installed().methods.items() if offer.package == "prodplan"]
    assert sorted(loaded) == sorted(f"{kind}/{name}" for kind, name in listed)


@pytest.mark.parametrize("kind", KINDS)
def test_every_bundled_name_leads_to_a_described_method(kind):
    registry = open_registry()
    assert [each.name for each in prodplan.methods(kind)][: len(BUNDLED[kind]["methods"])] == (
        BUNDLED[kind]["methods"]
    )
    assert len(set(registry.names(kind))) == len(registry.names(kind))
    for name in registry.names(kind):
        offer, options = registry.find(kind, name)
        structure(offer.method.options, options, name)
        assert 0 < len(offer.method.summary) <= 70, name


@pytest.mark.parametrize("name", [None, "auto", "van/auto"])
def test_auto_takes_the_first_that_does_not_decline(solve, name):
    assert solve(name, options={"names": "bc"}).objective == 38
    assert solve(name, '[van]\nmethods = ["light"]').method == "light"
    assert solve(name, '[van]\ndisabled = ["pick"]').method == "light"


def test_when_all_decline_each_gives_its_reason(solve):
    with pytest.raises(
        prodplan.DeclinedError, match=r"No method takes .*\nlorry: It needs a lorry"
    ):
        solve(file='[van]\ndisabled = ["pick", "light"]')


def test_a_preset_sets_options_that_the_user_may_override(solve):
    file = """
        [van]
        aliases = { choose = "pick", top = "best" }
        presets.best = { method = "choose", options = { names = "bc", note = "preset" } }
    """
    assert solve("choose", file).options == {"names": "a", "note": ""}
    assert solve("top", file).objective == 38
    result = solve("van/best", file, options={"names": "b"})
    assert (result.method, result.options) == ("pick", {"names": "b", "note": "preset"})
    assert solve("pick", options=Taste("d")).objective == 4


@pytest.mark.parametrize("name", ["pick", "choose", "best"])
def test_a_disabled_method_is_out_of_reach_under_every_name(solve, name):
    file = '[van]\ndisabled = ["pick"]\naliases.choose = "pick"\npresets.best.method = "pick"'
    with pytest.raises(prodplan.InputError, match=f"{name} is disabled .* Use lorry or light"):
        solve(name, file)


def test_a_users_file_lies_over_the_bundled_one_for_that_call_alone(tmp_path):
    (tmp_path / "mine.toml").write_text('[lot-sizing]\nmethods = ["novel"]\ndisabled = ["runs"]')
    bundled = BUNDLED["lot-sizing"]["methods"]
    mine = [each.name for each in prodplan.methods("lot-sizing", registry=tmp_path / "mine.toml")]
    assert mine == ["novel", *(name for name in bundled if name not in ("novel", "runs"))]
    assert [each.name for each in prodplan.methods("lot-sizing")] == bundled


@pytest.mark.parametrize(
    ("name", "file", "words"),
    [
        ("pik", "", 'van has no method "pik". Did you mean pick?'),
        ("zzz", "", "Use lorry, pick, light, dantzig-wolfe,"),
        ("lot-sizing/pick", "", "lot-sizing/pick is not a method for van"),
        (None, "[vann]", "mine.toml, vann: there is no such problem. Did you mean van?"),
        (None, '[van]\nmethods = ["pik"]', 'mine.toml, van, methods: there is no method "pik"'),
        (None, '[van]\ndisable = ["pick"]', "Did you mean disabled?"),
        (None, '[van]\ndisabled = "pick"', "is not a list"),
        (None, "[van.presets.best]", "presets, best, method: this field is required"),
        (None, "van = 3", "is not a record"),
        (None, "[van", "not valid TOML"),
        (None, "format_version = 2", "format_version"),
        ("a", '[van]\naliases = { a = "b", b = "a" }', "van has no method"),
        ("x", '[van.presets.x]\nmethod = "pick"\noptions.name = "a"', "Did you mean names"),
    ],
)
def test_a_bad_name_or_file_gets_the_way_out(solve, name, file, words):
    with pytest.raises(prodplan.InputError) as raised:
        solve(name, file)
    assert words in str(raised.value)
