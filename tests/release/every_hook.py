"""A plugin as release 0.1.0 takes it, which offers one thing through each hook."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs

import prodplan


class Batch(NamedTuple):
    size: float


@attrs.frozen
class Batches(prodplan.Plan):
    batches: Sequence[Batch]


@attrs.frozen
class Order(prodplan.Problem):
    kind = "order"
    plan_type = Batches

    size: float

    def evaluate(self, plan):
        made = sum(batch.size for batch in plan.batches)
        return prodplan.Evaluation(made, violations=["Too few."] if made < self.size else [])


@attrs.frozen
class Enquiry(Order):
    """It has no method, so only its hook makes it known."""

    kind = "enquiry"


@prodplan.hookimpl
def prodplan_problems():
    return [Enquiry]


@prodplan.hookimpl
def prodplan_methods():
    return [prodplan.Method("at-once", Order, lambda problem: Batches([Batch(problem.size)]))]


@prodplan.hookimpl
def prodplan_generators():
    return [prodplan.Generator(Order, lambda options, seed: Order(seed))]


@prodplan.hookimpl
def prodplan_readers():
    def read(path, text):
        return {"problem": "enquiry", "size": float(text)}

    return [prodplan.Reader("enquiry", lambda path, head: path.suffix == ".enquiry", read)]
