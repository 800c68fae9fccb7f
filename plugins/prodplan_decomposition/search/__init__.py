"""The Dantzig-Wolfe engine. Inside it, every objective is minimised."""
