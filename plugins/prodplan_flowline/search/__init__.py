"""The parts of `simulation-search`."""
