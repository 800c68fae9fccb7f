"""Annealing over the lots themselves: their quantities, machines and order."""
