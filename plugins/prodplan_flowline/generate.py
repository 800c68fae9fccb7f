"""Lines from the paper's three test beds: its Tables 3, 10 and 16."""

import random
from typing import Annotated, Any, Literal

import attrs

from prodplan import Field, InputError
from prodplan_flowline.data import Station
from prodplan_flowline.plan import LARGEST_BUFFER
from prodplan_flowline.problem import MOST_STATIONS, FlowLine

_LONGER_LINES = {
    "stations": (3, 5, 7),
    "bottleneck": ("first", "none", "last"),
    "bottleneck_factor": (0.9,),
    "allocate": (False, True),
}
_LEVELS: dict[str, dict[str, tuple[Any, ...]]] = {
    "two-station": {
        "stations": (2,),
        "bottleneck": ("first", "first", "none", "last", "last"),
        "bottleneck_factor": (0.7, 0.9),
        "allocate": (False,),
        "buffer": (1, 2, 4, 8, 16, 32),
        "base_rate": (0.1, 1.0, 10.0),
        "scv": (1.0,),
    },
    "A": _LONGER_LINES
    | {"buffer": (2, 10, 50), "base_rate": (0.1, 1.0, 10.0), "scv": (0.25, 0.5, 1.0, 2.0)},
    "B": _LONGER_LINES | {"buffer": (1, 2, 4, 8), "base_rate": (1.0,), "scv": (0.25, 0.5, 1.0)},
}


@attrs.frozen
class Design:
    test_bed: Annotated[
        Literal["two-station", "A", "B"], Field("From which the absent options are drawn")
    ] = "A"
    stations: Annotated[int | None, Field("Number of stations", min=1, max=MOST_STATIONS)] = None
    buffer: Annotated[int | None, Field("Spaces for each buffer", min=0)] = None
    base_rate: Annotated[
        float | None, Field("Rate of a station that is no bottleneck", min=1e-6, max=1e6)
    ] = None
    scv: Annotated[float | None, Field("SCV of every processing time", min=0, max=100)] = None
    bottleneck: Annotated[
        Literal["first", "none", "last"] | None, Field("Which station is slower")
    ] = None
    bottleneck_factor: Annotated[
        float | None, Field("The bottleneck's share of the base rate", min=0.01, max=1)
    ] = None
    allocate: Annotated[
        bool | None, Field("Whether the spaces are given as a total, to be allocated")
    ] = None
    spread: Annotated[
        float, Field("Share by which a station's rate may differ at random", min=0, max=0.9)
    ] = 0.0


def generate(design: Design, seed: int) -> FlowLine:
    draw = random.Random(seed)
    # Every factor is drawn, so that setting one leaves the others as they were.
    case = {name: draw.choice(levels) for name, levels in _LEVELS[design.test_bed].items()}
    case |= attrs.asdict(design, filter=lambda _, value: value is not None)
    count, total = case["stations"], case["buffer"] * (case["stations"] - 1)
    if total > LARGEST_BUFFER:
        raise InputError(f"The buffers may have {LARGEST_BUFFER:,} spaces in all. Ask for fewer.")
    slow = {"first": 1, "last": count}.get(case["bottleneck"])

    def station(number: int) -> Station:
        rate = case["base_rate"] * (case["bottleneck_factor"] if number == slow else 1)
        rate *= 1 + draw.uniform(-design.spread, design.spread)
        buffer = None if case["allocate"] or number == count else case["buffer"]
        return Station(f"S{number}", float(f"{rate:.6g}"), case["scv"], buffer=buffer)

    return FlowLine(
        [station(number) for number in range(1, count + 1)],
        # The paper's exact values for two stations are those of blocking before service.
        "before-service" if design.test_bed == "two-station" else "after-service",
        total_buffer=total if case["allocate"] else None,
    )
