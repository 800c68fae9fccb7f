"""Dantzig-Wolfe decomposition where the blocks keep their integers."""
