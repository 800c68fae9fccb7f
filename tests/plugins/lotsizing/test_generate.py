"""The generator."""

import statistics

import attrs
import pytest

import prodplan
from prodplan_lotsizing import LotSizing

SMALL = {"items": 6, "periods": 4, "machines": 2, "setup_cost": 90, "holding_cost": 0.3}
SMALL |= {"spread": 0.5, "slackness": 0.4}
# The options that give each feature.
OPTIONS = {
    "unit_cost": {"unit_cost": 2},
    "costs_by_period": {"cost_swing": 0.3},
    "min_lot": {"min_lot": 160},
    "lot_multiple": {"lot_multiple": 12},
    "safety_stock": {"safety_stock": 40},
    "max_stock": {"max_stock": 400},
    "receipts": {"receipts": 0.3},
    "lost_sales": {"lost_sale_cost": 3},
    "lead_time": {"lead_time": 1},
    "open_backlog": {"backlog_cost": 2, "open_backlog": True},
    "storage": {"storage": 1},
    "rates": {"rate_spread": 0.2},
    "components": {"levels": 3},
    "resources": {"resources": 2},
    "changeovers": {"changeovers": True, "families": 2},
    "firm_lots": {"frozen_periods": 1},
    "max_lots": {"max_lots": True},
    "suppliers": {"suppliers": 1},
    "unlimited_capacity": {"unlimited_capacity": True},
}


def drawn(seed=1, **options):
    return prodplan.generate("lot-sizing", seed=seed, **SMALL | options)


def features(problem):
    return {feature.name for feature in problem.features_used()}


def has_plan(problem):
    return prodplan.solve(problem, "plant", gap=1, isolate=False).plan is not None


@pytest.mark.parametrize(("sizes", "mean"), [("uniform", 150), ("mixed", 292.5)])
def test_the_generator_follows_the_thesis(sizes, mean):
    design = {"items": 1400, "density": 0.5, "slackness": 0.25, "machines": 2, "job_sizes": sizes}
    problem = prodplan.generate("lot-sizing", seed=1, **design)
    jobs = [due for item in problem.items for due in item.demand if due]
    assert statistics.mean(jobs) == pytest.approx(mean, rel=0.05)
    assert problem.facts() == pytest.approx({"density": 0.5, "slackness": 0.25}, abs=0.04)
    assert problem.machines[0].capacity[0] == pytest.approx(0.5 * 1400 * (mean + 50) / 0.75 / 2)
    assert problem == prodplan.generate("lot-sizing", seed=1, **design)
    assert problem != prodplan.generate("lot-sizing", seed=2, **design)


def test_a_seed_gives_the_shop_that_it_gave_in_the_first_release():
    problem = drawn(7, items=2, job_sizes="mixed")
    assert [attrs.astuple(item)[1:6] for item in problem.items] == [
        ((183, 112, 1129, 1107), 1, 28.49, 53.16, 0.28),
        ((0, 180, 1149, 105), 1, 52.83, 56.99, 0.28),
    ]
    assert not features(problem)


@pytest.mark.parametrize("name", [feature.name for feature in LotSizing.optional_features])
def test_each_feature_can_be_drawn_and_leaves_a_plan(name):
    problem = drawn(**OPTIONS[name])
    assert name in features(problem)
    assert not list(problem.data_warnings())
    assert has_plan(problem)


@pytest.mark.parametrize("seed", range(2))
def test_the_features_mix(seed):
    names = OPTIONS.keys() - {"lost_sales", "unlimited_capacity", "open_backlog"}
    options = {key: value for name in names for key, value in OPTIONS[name].items()}
    problem = drawn(seed, **options)
    assert features(problem) >= names
    assert problem == drawn(seed, **options)
    assert has_plan(problem)


@pytest.mark.parametrize(
    "name", ["lot_multiple", "min_lot", "unit_cost", "safety_stock", "max_stock"]
)
def test_one_more_column_leaves_the_rest_as_it_was(name):
    plain, more = drawn(), drawn(**OPTIONS[name])
    # An item opens with its safety stock, so that the same has to be made.
    changed = [name, "initial_inventory"] if name == "safety_stock" else [name]
    defaults = {field: getattr(plain.items[0], field) for field in changed}
    assert attrs.evolve(more, items=[attrs.evolve(x, **defaults) for x in more.items]) == plain


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"levels": 7}, "more levels than items"),
        ({"frozen_periods": 5}, "more frozen_periods than periods"),
        ({"items": 2000, "changeovers": True}, "Ask for families"),
    ],
)
def test_options_that_do_not_fit_together(options, words):
    with pytest.raises(prodplan.InputError, match=words):
        drawn(**options)
