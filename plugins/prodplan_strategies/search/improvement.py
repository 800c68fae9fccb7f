"""Hands neighbourhoods of the best values to the workers, and takes in what they find."""

from __future__ import annotations

import time
from typing import NamedTuple

from prodplan import Context, Formulated, Outcome
from prodplan.toolkit import np
from prodplan_strategies.search.incumbent import Incumbent
from prodplan_strategies.search.model import Vector, cost_of, keeps_rows, quickly
from prodplan_strategies.search.neighbourhoods import Neighbourhoods, Shape
from prodplan_strategies.search.windows import Pass, Passed
from prodplan_strategies.search.workers import Workers

# The time that a neighbourhood should take, which grows with each one that is tried in vain.
_FIRST_SECONDS, _MORE_SECONDS, _OVERRUN = 0.15, 1.04, 4.0
_NEIGHBOURHOOD_GAP = 1e-5
# After so many tries in vain, one worker turns to the whole model.
_STALLED = 40
# So it does for this last share of the time, where the opening was too short to give a fair bound.
_LATE, _WIDE_GAP = 0.3, 0.5


class _Task(NamedTuple):
    base: Vector
    shape: Shape | None = None
    is_whole: bool = False


class _Found(NamedTuple):
    outcome: Outcome
    values: Vector | None
    seconds: float


def _solve(
    context: Context, built: Formulated, fixed: Vector | None, start: Vector, seconds: float
) -> _Found:
    """With nothing fixed, the search also gives the bound."""
    began = time.monotonic()
    if fixed is None:
        listener = context.report_bound if built.nature == "exact" else None
        answer = built.solve(context, start=start, time_limit=seconds, on_bound=listener)
    else:
        gap = min(context.gap, _NEIGHBOURHOOD_GAP)
        answer = built.solve(
            context, fixed=fixed, start=start, time_limit=seconds, gap=gap, **quickly(context, 1)
        )
    return _Found(*answer, time.monotonic() - began)


class Improvement:
    def __init__(
        self, built: Formulated, best: Incumbent, workers: Workers, neighbourhoods: Neighbourhoods
    ) -> None:
        self._built, self._best, self._workers = built, best, workers
        self._neighbourhoods = neighbourhoods
        self._began = time.monotonic()
        self._seconds = _FIRST_SECONDS
        self._failures = 0
        self._late = _LATE * best.time_left
        self._rival: Vector | None = None

    def run(self) -> None:
        best, workers = self._best, self._workers
        while not best.should_stop():
            while workers.idle:
                self._hand_out()
            # The workers are busy meanwhile.
            best.report()
            self.take_answers(best.time_left)
        if not best.is_settled and not best.gap_is_closed:
            while workers.tasks and self.take_answers(best.seconds_to_wait):
                pass

    def _hand_out(self) -> None:
        best, values = self._best, self._best.values
        assert values is not None
        seconds = min(_OVERRUN * self._seconds, best.time_left)
        if self._rival is not None:
            agreed = self._built.matrix.integer & (self._rival == values)
            self._rival, fixed = None, np.where(agreed, values, np.nan)
            self._workers.submit(_Task(values), _solve, fixed, values, seconds)
            return
        shape = self._neighbourhoods.next_shape()
        is_late = best.time_left < self._late and best.gap > _WIDE_GAP
        wants_whole = is_late or self._failures >= _STALLED or self._neighbourhoods.is_whole(shape)
        if wants_whole and not any(task.is_whole for task in self._workers.tasks):
            self._late = 0.0
            self._failures, elapsed = 0, time.monotonic() - self._began
            seconds = min(max(seconds, elapsed), best.time_left)
            self._workers.submit(_Task(values, is_whole=True), _solve, None, values, seconds)
            self._neighbourhoods.keep_partial()
        else:
            fixed = self._neighbourhoods.fixed(shape, values)
            self._workers.submit(_Task(values, shape), _solve, fixed, values, seconds)

    def take_answers(self, seconds: float) -> bool:
        """Waits so long for the first, and says whether there were any."""
        answers = list(self._workers.answers(seconds))
        for task, answer in answers:
            if isinstance(task, Pass):
                self._take_pass(answer)
            else:
                self._take(task, answer)
        return bool(answers)

    def _take_pass(self, passed: Passed) -> None:
        self._best.offer(passed.values)
        self._best.take_proof(passed.unfixed, is_whole=passed.unfixed_is_whole)

    def _take(self, task: _Task, found: _Found) -> None:
        built, best, values = self._built, self._best, found.values
        before = cost_of(built, task.base)
        gain = before - cost_of(built, values)
        gain = gain if gain > 1e-9 * abs(before) else 0.0
        if gain and values is not None and best.values is not None and best.cost < before:
            self._combine(task.base, values, best.values)
        best.offer(values)
        self._failures = 0 if gain else self._failures + 1
        if task.is_whole:
            best.take_proof(found.outcome, is_whole=True)
        elif task.shape:
            task.shape.note(gain, found.seconds, wanted=self._seconds)
            if not gain:
                self._seconds *= _MORE_SECONDS

    def _combine(self, base: Vector, one: Vector, other: Vector) -> None:
        """Two workers have improved on the same values. Both changes may fit at once."""
        both = other + one - base
        if keeps_rows(self._built, both):
            self._best.offer(both)
        else:
            self._rival = max(one, other, key=lambda values: cost_of(self._built, values))
