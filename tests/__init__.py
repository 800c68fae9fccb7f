"""A regular package, so that a worker finds it before any installed one of this name."""
