"""What follows from a plan that people have edited or carried out, found without a solver."""
