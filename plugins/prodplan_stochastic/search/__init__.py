"""The algorithms that the methods share. Periods are numbered from 0 here."""
