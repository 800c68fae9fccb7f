"""The pictures of a lot-sizing plan."""
