"""The decisions of a flow line."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import attrs

from prodplan import Field, Plan

# The simulation keeps one number for each space.
LARGEST_BUFFER = 1_000_000
MOST_SPACES = 10_000_000


class Buffer(NamedTuple):
    after: Annotated[str, Field("The station that fills it", refers_to="stations")]
    size: Annotated[int, Field("Its spaces", min=0, max=LARGEST_BUFFER)]


@attrs.frozen
class BufferPlan(Plan):
    buffers: Annotated[
        Sequence[Buffer], Field("One behind each station but the last", unique=("after",))
    ]
