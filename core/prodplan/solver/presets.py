"""Settings of HiGHS that several searches share."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

NO_HEURISTICS: Mapping[str, Any] = MappingProxyType(
    {
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_root_reduced_cost": False,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_allow_restart": False,
    }
)
"""On a small model with a good start, these take HiGHS longer than the search itself."""
