"""Sizes that are refused. Each is far above real use; docs/limits.md states them."""

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_CELLS = 25_000_000
MAX_NESTING = 20
MAX_PERIODS = 100_000
MAX_SERIES_VALUES = 20_000_000
MAX_VARIABLES = 3_000_000
# Solvers refuse larger coefficients, and doubles stop counting whole units soon after.
MAX_MAGNITUDE = 1e15


def too_large(variables: float, way_out: str) -> str | None:
    """A reason to decline, where a model would have more variables than the stated limit."""
    if variables <= MAX_VARIABLES:
        return None
    return (
        f"Its model would have about {variables:,.0f} variables, and the limit is "
        f"{MAX_VARIABLES:,}. {way_out}"
    )
