"""LP and MPS files, and the .dec files that give their blocks."""
