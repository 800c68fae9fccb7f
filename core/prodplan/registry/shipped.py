"""Finds the files that stand at the top of the repository and ship inside the wheel."""

from pathlib import Path


def shipped(name: str) -> Path:
    """The path of `registry.toml` or `examples`, in a wheel or in a checkout."""
    package = Path(__file__).parents[1]
    in_wheel = package / "bundled" / name
    return in_wheel if in_wheel.exists() else package.parents[1] / name
