"""Applications of the walk."""
