"""One solve: run in a worker, held to its deadline, and judged."""
