import statistics

import pytest

import prodplan


def generate(**design):
    return prodplan.generate("routing", **design)


def test_a_seed_gives_one_instance():
    assert generate(seed=3) == generate(seed=3) != generate(seed=4)


@pytest.mark.parametrize("utilisation", [0.7, 0.9])
def test_mean_demand_takes_the_stated_share_of_capacity(utilisation):
    problem = generate(products=10, passes=2, machines=5, utilisation=utilisation)
    demand = {product.name: statistics.mean(product.demand) for product in problem.products}
    work = sum(op.time * demand[op.product] / 5 for op in problem.operations)
    assert work / len(problem.machines) == pytest.approx(utilisation, rel=0.03)


def test_the_factors_of_the_thesis():
    steady = generate(time_variability=0.1, lead_variability=False)
    times = [op.time for op in steady.operations]
    assert 1.1 < max(times) / min(times) <= 1.1 / 0.9
    assert {op.lead for op in steady.operations} == {1}
    assert {op.lead for op in generate().operations} == {1, 2, 3}
    assert steady.products[0].initial_inventory == 4 * 100


@pytest.mark.parametrize(
    ("alternatives", "declining"),
    [
        ("differ", {"partition", "product-mix"}),
        ("same-cost-and-lead", {"product-mix"}),
        ("uniform", set()),
    ],
)
def test_alternatives_decide_which_methods_apply(alternatives, declining):
    problem = generate(products=3, alternatives=alternatives)
    assert {
        each.name for each in prodplan.methods("routing") if each.declines(problem)
    } == declining


@pytest.mark.parametrize("design", [{"stages": 10**9}, {"products": 10**4, "periods": 10**4}])
def test_absurd_sizes_are_refused(design):
    with pytest.raises(prodplan.InputError, match="Ask for fewer"):
        generate(**design)
