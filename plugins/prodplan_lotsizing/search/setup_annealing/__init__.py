"""Annealing over the setups, where the best quantities for them are a minimum-cost flow."""
