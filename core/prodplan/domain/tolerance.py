"""How near two numbers must be to count as the same."""

TOLERANCE = 1e-6


def exceeds(value: float, limit: float) -> bool:
    """Whether a value is over its limit by more than 1e-6 of the limit, and at least 1e-6."""
    return value - limit > TOLERANCE * max(1.0, abs(limit))


def denoise(value: float) -> float:
    """A solver's value without its noise: 24.999999999998 is 25, and -1e-13 is 0."""
    whole = round(value)
    return float(whole) if abs(value - whole) <= 1e-9 else float(f"{value:.12g}")
