"""What can be worked out from the data without a solver."""
