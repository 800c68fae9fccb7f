"""How a run of a model ended."""

from __future__ import annotations

from typing import Literal

import attrs


@attrs.frozen
class Outcome:
    """How one run of a model ended. It stays true when the model is changed afterwards."""

    status: Literal["optimal", "feasible", "infeasible", "unbounded", "no-plan"]
    objective: float | None = None
    bound: float | None = None

    @property
    def solved(self) -> bool:
        """Whether the variables hold a solution."""
        return self.status in ("optimal", "feasible")
