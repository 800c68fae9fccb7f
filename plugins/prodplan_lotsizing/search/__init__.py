"""The parts of `fix-and-optimize`."""
