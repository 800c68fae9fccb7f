"""Bounds rest on chords that lie under the truth, and plans on chords that lie above it."""

import random

import numpy as np
import pytest
from scipy.stats import norm

from prodplan_stochastic import Item, StochasticLotSizing
from prodplan_stochastic.analysis.plant import Plant, Step
from prodplan_stochastic.model.cycle import cautious_cycle, optimistic_cycle
from prodplan_stochastic.search.grid import Grid, Prices


def loss(item, periods, levels):
    short = sum(item.mean[:periods]) - levels
    std = np.linalg.norm(item.std[:periods])
    return std * norm.pdf(short / std) + short * norm.cdf(short / std) if std else short.clip(0)


def truth(item, start, end, levels):
    """A cycle's expected stock and backorders."""
    stock = sum(
        levels - sum(item.mean[:t]) + loss(item, t, levels) for t in range(start + 1, end + 1)
    )
    return stock, loss(item, end, levels) - loss(item, start, levels)


def odd_plant(draw):
    mean = [*(draw.choice([0, 3, 100]) for _ in range(3)), 50]
    std = [draw.choice([0, 0, 0.5, 20, 70]) for _ in range(4)]
    item = Item("A", mean, std, draw.choice([0.2, 0.6, 0.95]), 1, 5, 30, 1)
    return Plant(StochasticLotSizing(4, [item], 10_000))


@pytest.mark.parametrize("seed", range(40))
def test_chords_err_on_their_stated_side(seed):
    draw = random.Random(seed)
    (product,) = odd_plant(draw).products
    start, end = sorted(draw.sample(range(5), 2))
    levels = np.sort([draw.uniform(0, product.highest_level) for _ in range(6)])

    under = optimistic_cycle(product, start, end, levels)
    between = np.linspace(levels[0], levels[-1], 500)
    stock, backorders = truth(product.item, start, end, between)
    assert (np.interp(between, levels, under.holding) <= stock + 1e-9).all()
    assert (np.interp(between, levels, under.backorders) <= backorders + 1e-9).all()

    anchor = levels[draw.randrange(6)]
    over = cautious_cycle(product, Step(start, end, anchor), (0.2, 1.0))
    mixes = np.random.default_rng(seed).dirichlet(np.full(len(over.levels), 0.1), 500)
    stock, backorders = truth(product.item, start, end, mixes @ over.levels)
    assert (mixes @ over.holding >= stock - 1e-9).all()
    assert (mixes @ over.backorders >= backorders - 1e-9).all()
    exact = truth(product.item, start, end, anchor)[1]
    assert np.interp(anchor, over.levels, over.backorders) == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_no_levels_off_the_grid_beat_its_cheapest_plan(seed):
    draw, rng = random.Random(seed), np.random.default_rng(seed)
    plant = odd_plant(draw)
    (product,) = plant.products
    prices = Prices(rng.uniform(0, 2, 4), rng.uniform(0, 8, 1))
    columns = Grid(plant).cheapest(prices)

    # Small steps from the grid's own answer, and plans from anywhere.
    lots = plant.lots(columns.levels)[0] * rng.normal(1, 0.003, (3000, 4))
    lots[:1000] = rng.uniform(0, 150, (1000, 4)) * rng.integers(0, 2, (1000, 4))
    levels = lots.cumsum(axis=1).clip(product.lowest_level[1:], product.highest_level)
    lots = np.diff(levels, prepend=0)
    value = (30 * (lots > 0)).sum(axis=1) + (lots + 5 * (lots > 0) - 10_000) @ prices.time
    for t in range(4):
        stock, backorders = truth(product.item, t, t + 1, levels[:, t])
        value += stock + prices.backorder * (backorders - product.allowance / 4)
    assert columns.bound <= value.min() + 1e-9
    assert columns.bound == pytest.approx(value.min(), abs=0.5)
