"""How a strategy is named, listed and compared, and what it says where it cannot work."""

import attrs
import pytest

import prodplan
from prodplan import DeclinedError, InputError
from prodplan.toolkit import mip
from tests.plugins.strategies import depots
from tests.plugins.strategies.depots import STRATEGIES, Depots, random_depots, solve
from tests.support import CASES, case

SHOP = "lot-sizing/two-machines.json"


def test_the_default_is_the_first_exact_formulation_that_takes_the_problem():
    problem = case(SHOP)
    assert solve(problem, "relax-and-fix").options["formulation"] == "runs"
    assert (
        solve(case(SHOP, **{"items.min_lot": 1}), "relax-and-fix").stats["formulation"] == "plant"
    )
    assert not {method.name for method in prodplan.methods(problem)} & set(STRATEGIES)


@pytest.mark.parametrize(
    ("method", "options", "error", "words"),
    [
        ("relax-and-fix:novle", {}, InputError, 'no formulation "novle". Did you mean novel'),
        ("dantzig-wolfe", {"formulation": "x"}, InputError, 'no formulation "x". Use runs, plant'),
        ("relax-and-fix:fix-and-optimize", {}, InputError, "is not a formulation. Use runs"),
        ("relax-and-fix:dantzig-wolfe", {}, InputError, "is not a formulation. Use runs"),
        ("novel:runs", {}, InputError, "novel works on no formulation. Use dantzig-wolfe:runs"),
        ("relax-and-fx:runs", {}, InputError, "Did you mean relax-and-fix"),
        ("relax-and-fix:pooled-bound", {}, DeclinedError, "is a relaxation, which gives no plan"),
        ("relax-and-fix", {"by": "itme"}, InputError, 'not split by "itme". Did you mean item'),
        ("dantzig-wolfe", {"by": "week"}, InputError, 'not split by "week". Use item, machine'),
    ],
)
def test_a_wrong_name_gets_a_way_out(method, options, error, words):
    with pytest.raises(error, match=words):
        solve(case(SHOP), method, options=options)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_strategy_declines_with_its_formulations_reason(strategy):
    with pytest.raises(DeclinedError, match=r"my-model declines this problem. It carries a setup"):
        solve(case(SHOP, carry_over="unlimited"), f"{strategy}:my-model")
    with pytest.raises(DeclinedError, match="novel has no minimum lots"):
        solve(case(SHOP, **{"items.min_lot": 1}), f"{strategy}:novel")


def test_a_model_that_cannot_be_split_is_declined():
    with pytest.raises(DeclinedError, match=r"linear has no integer variables.*-m linear"):
        solve(random_depots(0), "neighbourhood-search:linear")
    with pytest.raises(DeclinedError, match=r"No useful blocks were found in nothing.*-m nothing"):
        solve(random_depots(0, depots=1, shops=1), "dantzig-wolfe:nothing")
    with pytest.raises(InputError, match=r"cycles changes its model as it solves.*Use piecewise"):
        solve(prodplan.generate("stochastic-lot-sizing", items=2), "relax-and-fix:cycles")

    def with_sos(problem, model):
        model.add_sos([(model.add_var(var_type=mip.BINARY), n) for n in (1, 2)], 1)
        return lambda: None

    prodplan.register(prodplan.Formulation("sos", Depots, with_sos))
    with pytest.raises(DeclinedError, match="sos has SOS, cuts or callbacks"):
        solve(random_depots(0), "relax-and-fix:sos", solver="cbc")


def test_a_strategy_of_ones_own_is_registered_and_yields_to_a_problems_method():
    def run(problem, context, options):
        built = context.formulate(problem, options.formulation)
        built.report(context, built.solve(context)[1])

    prodplan.register(prodplan.Strategy("once", run))
    problem = random_depots(0, room=(12, 18))
    assert solve(problem, "once:names").objective == depots.least_cost(problem)
    prodplan.register(prodplan.Method("once", Depots, lambda problem: None))
    assert solve(problem, "once").status == "no-plan"
    with pytest.raises(InputError, match="already comes from prodplan"):
        prodplan.register(prodplan.Strategy("relax-and-fix", run))
    with pytest.raises(TypeError, match="need the field `formulation"):
        prodplan.Strategy("bare", run, options=attrs.make_class("Options", []))


def test_list_and_show_name_a_strategy_once(cli):
    rows = cli("list", "--json").data
    assert sorted(row["name"] for row in rows if row["problem"] == "*") == sorted(STRATEGIES)
    assert all(list(row) == list(rows[0]) for row in rows)
    assert cli("list").out.count("relax-and-fix") == 1
    own = cli("list", "block-lp", "--json").data
    assert [row["name"] for row in own].count("dantzig-wolfe") == 1
    assert {row["problem"] for row in own} == {"block-lp"}
    assert cli("show", "relax-and-fix").out.count("on any formulation") == 1


def test_the_console_names_the_pair_and_the_report_draws_the_blocks(cli, tmp_path):
    flags = ("-m", "dantzig-wolfe", "--set", "formulation=classical", "--set", "by=item")
    ran = cli("solve", CASES / SHOP, *flags, "-o", "report.html")
    assert ran.status == 0 and "dantzig-wolfe:classical on highs" in ran.words
    assert "Linking rows</text>" in (tmp_path / "report.html").read_text()


def test_compare_takes_pairs_and_solves_again_when_the_formulation_changes(tmp_path):
    def rows():
        methods = ["relax-and-fix:names", "relax-and-fix", "relax-and-fix:linear"]
        settings = {"options": {"formulation": "nothing"}, "store": tmp_path, "jobs": 1}
        return prodplan.compare([random_depots(0)], methods, workers=1, **settings).rows

    pair, shared, linear = rows()
    used = [prodplan.load_result(row["result_file"]).options for row in (pair, shared)]
    assert [options["formulation"] for options in used] == ["names", "nothing"]
    assert linear["status"] == "declined"
    prodplan.register(prodplan.Formulation("names", Depots, depots.build))
    assert [row["reused"] for row in rows()[:2]] == [False, True]
