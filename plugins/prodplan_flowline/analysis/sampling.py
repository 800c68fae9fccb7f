"""Random processing times."""

from __future__ import annotations

import enum
import math
import zlib
from typing import TYPE_CHECKING, TypeAlias

from prodplan.toolkit import np
from prodplan_flowline.analysis.line import Line, Stage

if TYPE_CHECKING:
    from numpy.typing import NDArray

Floats: TypeAlias = "NDArray[np.float64]"
Indices: TypeAlias = "NDArray[np.intp]"


class Purpose(enum.IntEnum):
    """Samples for different purposes are independent, whatever their seeds."""

    CHECK = 0
    ESTIMATE = 1
    SEARCH = 2
    MODEL = 3


class Sample:
    """An endless run of times for each station, repairs included."""

    def __init__(self, line: Line, purpose: Purpose, seed: int) -> None:
        # Saved results of plain lines rest on samples that were chosen in the user's unit.
        unit = line.slowest.own_time if line.extra_machines or line.pallets else 1.0
        self.sources = [
            Source(stage, [int(purpose), seed, k, _fingerprint(stage, unit)])
            for k, stage in enumerate(line.stages)
        ]

    def draw(self, parts: int) -> Floats:
        """The next times, a row a station."""
        return self.fill(np.empty((len(self.sources), parts)))

    def fill(self, times: Floats) -> Floats:
        """The same into an array at hand, since a large new one costs its page faults."""
        for source, row in zip(self.sources, times, strict=True):
            source.fill(row)
        return times


def _fingerprint(stage: Stage, unit: float) -> int:
    # The evaluator has one seed, and without this it would err the same way on every line.
    return zlib.crc32(f"{stage.own_time / unit:.9g} {stage.service_scv:.9g}".encode())


class Source:
    """The times of one station."""

    def __init__(self, stage: Stage, seed: list[int]) -> None:
        self._stage = stage
        self._measured = np.array(stage.times)
        self._random = np.random.Generator(np.random.SFC64(seed))

    def fill(self, times: Floats) -> Floats:
        self._process(times)
        if self._stage.mttr:
            self._add_repairs(times)
        return times

    def _process(self, times: Floats) -> None:
        mean, scv, random, parts = self._stage.mean, self._stage.scv, self._random, len(times)
        match self._stage.distribution:
            case "constant":
                times[:] = mean
            case "exponential":
                self._exponential(mean, times)
            case "measured":
                times[:] = self._measured[random.integers(len(self._measured), size=parts)]
            case "gamma":
                self._gamma(1 / scv, mean * scv, times)
            case "lognormal":
                spread = math.log1p(scv)
                times[:] = random.lognormal(math.log(mean) - spread / 2, math.sqrt(spread), parts)
            case _ if scv < 1:
                self._erlang_mix(times)
            case _:
                self._cox(times)

    def _exponential(self, mean: float, times: Floats) -> Floats:
        """Only the standard distributions are drawn in place, which is the quicker way."""
        self._random.standard_exponential(out=times)
        times *= mean
        return times

    def _gamma(self, shape: float, scale: float, times: Floats) -> None:
        self._random.standard_gamma(shape, out=times)
        times *= scale

    def _erlang_mix(self, times: Floats) -> None:
        """k phases of one length, of which some parts skip the last."""
        scv = self._stage.scv
        k = math.ceil(1 / scv)
        skip = (k * scv - math.sqrt(max(k * (1 + scv - k * scv), 0))) / (1 + scv)
        phase = self._stage.mean / (k - skip)
        if skip < 1e-12:
            self._gamma(k, phase, times)
        else:
            last = self._exponential(phase, times) * (self._random.random(len(times)) >= skip)
            self._gamma(k - 1, phase, times)
            times += last

    def _cox(self, times: Floats) -> None:
        """Two phases, each with half of the mean. Only some parts need the second."""
        mean, scv = self._stage.mean, self._stage.scv
        self._exponential(mean / 2, times)
        longer = np.flatnonzero(self._random.random(len(times)) < 0.5 / scv)
        times[longer] += self._exponential(mean * scv, np.empty(len(longer)))

    def _add_repairs(self, times: Floats) -> None:
        """Failures have no memory, so each part can start the clock afresh."""
        mtbf, random = self._stage.mtbf, self._random
        after_first_failure = times - self._exponential(mtbf, np.empty(len(times)))
        hit = np.flatnonzero(after_first_failure > 0)
        failures = 1 + random.poisson(after_first_failure[hit] / mtbf)
        times[hit] += random.standard_gamma(failures) * self._stage.mttr
