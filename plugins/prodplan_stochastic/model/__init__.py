"""The cycles model. Periods are numbered from 0 here."""
