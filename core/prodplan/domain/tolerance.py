"""How near two numbers must be to count as the same."""

TOLERANCE = 1e-6


def exceeds(value: float, limit: float, size: float = 1.0) -> bool:
    """Whether a value is over its limit by more than 1e-6 of the limit, and 1e-6 of `size`.

    Where the user chooses the unit, give the size that such values have in this instance.
    """
    return value - limit > TOLERANCE * max(size, abs(limit))


def denoise(value: float, size: float = 1.0) -> float:
    """A solver's value without its noise: 24.999999999998 is 25, and -1e-13 is 0.

    `size` is as for `exceeds`.
    """
    whole = round(value)
    return float(whole) if abs(value - whole) <= 1e-9 * size else float(f"{value:.12g}")
