"""The search for plans that are near one that people have been told."""
