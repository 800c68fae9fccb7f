"""LP and MPS files, and the .dec and .blk files that give their blocks."""
