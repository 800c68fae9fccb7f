"""Small lines, and answers for them that share no code with the plugin."""

from itertools import zip_longest

import numpy as np

import prodplan
from prodplan_flowline import Buffer, BufferPlan, FlowLine, Station

BLOCKING = ("after-service", "before-service")


def line_of(rates, buffers=(), *, machines=None, each=None, **fields):
    """Stations S1, S2 and so on. `each` holds further fields for all of them."""
    stations = [
        Station(f"S{k + 1}", rate, buffer=buffer, machines=count or 1, **(each or {}))
        for k, (rate, buffer, count) in enumerate(zip_longest(rates, buffers, machines or ()))
    ]
    return FlowLine(stations, **fields)


def plan_of(sizes):
    return BufferPlan([Buffer(f"S{k + 1}", size) for k, size in enumerate(sizes)])


def sizes_of(result):
    return [buffer.size for buffer in result.plan.buffers]


def solve(problem, method=None, **settings):
    return prodplan.solve(problem, method, isolate=False, **settings)


def queue_rate(first, second, buffer, blocking):
    """Two exponential stations as an M/M/1/N queue."""
    room = buffer + (2 if blocking == "after-service" else 1)
    return second * (1 - 1 / sum((first / second) ** n for n in range(room + 1)))


def departures(times, sizes, blocking):
    """The recursion as it is written down, with every time kept: a row a station."""
    left = np.zeros_like(times)
    for w in range(times.shape[1]):
        for k in range(len(times)):
            start = max(left[k - 1, w] if k else 0, left[k, w - 1] if w else 0)
            space = left[k + 1, w - sizes[k] - 1] if k < len(sizes) and w > sizes[k] else 0
            if blocking == "after-service":
                left[k, w] = max(start + times[k, w], space)
            else:
                left[k, w] = max(start, space) + times[k, w]
    return left
