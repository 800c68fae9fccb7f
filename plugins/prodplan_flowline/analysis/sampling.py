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
            row[:] = source.draw(len(row))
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

    def draw(self, parts: int) -> Floats:
        times = self._processing(parts)
        if self._stage.mttr:
            self._add_repairs(times)
        return times

    def _processing(self, parts: int) -> Floats:
        mean, scv, random = self._stage.mean, self._stage.scv, self._random
        match self._stage.distribution:
            case "constant":
                return np.full(parts, mean)
            case "exponential":
                return mean * random.standard_exponential(parts)
            case "measured":
                return self._measured[random.integers(len(self._measured), size=parts)]
            case "gamma":
                return random.gamma(1 / scv, mean * scv, parts)
            case "lognormal":
                variance = math.log1p(scv)
                return random.lognormal(math.log(mean) - variance / 2, math.sqrt(variance), parts)
        return self._erlang_mix(parts) if scv < 1 else self._cox(parts)

    def _erlang_mix(self, parts: int) -> Floats:
        """k phases of one length, of which some parts skip the last."""
        scv = self._stage.scv
        k = math.ceil(1 / scv)
        skip = (k * scv - math.sqrt(max(k * (1 + scv - k * scv), 0))) / (1 + scv)
        phase = self._stage.mean / (k - skip)
        if skip < 1e-12:
            return self._random.gamma(k, phase, parts)
        last = self._random.exponential(phase, parts) * (self._random.random(parts) >= skip)
        return self._random.gamma(k - 1, phase, parts) + last

    def _cox(self, parts: int) -> Floats:
        """Two phases, each with half of the mean. Only some parts need the second."""
        mean, scv = self._stage.mean, self._stage.scv
        times = self._random.exponential(mean / 2, parts)
        longer = np.flatnonzero(self._random.random(parts) < 0.5 / scv)
        times[longer] += self._random.exponential(mean * scv, len(longer))
        return times

    def _add_repairs(self, times: Floats) -> None:
        """Failures have no memory, so each part can start the clock afresh."""
        mtbf, random = self._stage.mtbf, self._random
        after_first_failure = times - random.exponential(mtbf, len(times))
        hit = np.flatnonzero(after_first_failure > 0)
        failures = 1 + random.poisson(after_first_failure[hit] / mtbf)
        times[hit] += random.standard_gamma(failures) * self._stage.mttr
