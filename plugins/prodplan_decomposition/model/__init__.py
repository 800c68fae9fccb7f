"""Linear programmes whose rows fall into blocks."""
