"""Heuristics that work on any formulation, of any problem."""

__all__: list[str] = []
