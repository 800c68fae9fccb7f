"""The settings of the engine."""

from typing import Annotated

import attrs

from prodplan import Field


@attrs.frozen(kw_only=True)
class DecompositionOptions:
    """The options of `decompose`. A method's own options class may extend it."""

    smoothing: Annotated[
        float, Field("Weight of the best prices so far in the next; 0 is off", min=0, below=1)
    ] = 0.5
    box_step: Annotated[bool, Field("Keep the master's prices near the best so far")] = True
    pricing_share: Annotated[
        float, Field("Share of the blocks priced between full rounds", above=0, max=1)
    ] = 1.0
    max_rounds: Annotated[int | None, Field("Rounds after which to stop", min=1)] = None
    polish: Annotated[
        bool, Field("Solve each block once more, with its share of the linking rows held")
    ] = True
    processes: Annotated[
        int | None, Field("Workers that price blocks; absent, as many as pay off", min=1)
    ] = None
    dives: Annotated[int, Field("With integers, the most dives for a plan", min=0)] = 20


@attrs.frozen(kw_only=True)
class FormulationOptions(DecompositionOptions):
    """The options of `decompose_formulation`."""

    formulation: Annotated[
        str | None, Field("The formulation; absent, the first exact one that takes the problem")
    ] = None
    by: Annotated[
        str | None, Field("What a block is, such as item or plant+period; absent, it is found")
    ] = None
    cuts: Annotated[bool, Field("Tighten the big-M rows of blocks with path inequalities")] = True
    write_dec: Annotated[str | None, Field("A new .dec file to write the blocks to")] = None
