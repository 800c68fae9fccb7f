"""What the names of sheets and the headings of columns stand for."""
