"""Searches over a model of which only the matrix and the axes are known."""
