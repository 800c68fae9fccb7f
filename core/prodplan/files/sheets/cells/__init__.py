"""Rows of cells, and what one cell says: a number, a name, a date or a period."""
