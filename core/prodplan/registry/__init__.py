"""Which plugins there are, and which method a name stands for."""
