"""What can be worked out from the data without a solver. Periods are numbered from 0 here."""
