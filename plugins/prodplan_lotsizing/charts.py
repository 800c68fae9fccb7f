"""The pictures of a lot-sizing plan."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from prodplan import Chart, Result

if TYPE_CHECKING:
    from prodplan_lotsizing.problem import LotSizing


def charts(problem: LotSizing, result: Result) -> Iterable[Chart]:
    return ()
