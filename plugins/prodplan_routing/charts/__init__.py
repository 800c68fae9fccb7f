"""The pictures of a routing plan."""
