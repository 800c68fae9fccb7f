"""The settings and the records of a problem or a plan, read from their sheets."""
