"""The sheets that a result has besides those of its plan."""
