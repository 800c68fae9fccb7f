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
