"""The parts that the lot-sizing methods build their models from."""
