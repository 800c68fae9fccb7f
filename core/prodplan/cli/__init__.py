"""The `prodplan` command."""

from prodplan.cli.app import main

__all__ = ["main"]
