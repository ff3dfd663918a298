"""Basics: the first lecture on mean field, for a magnet whose sites are all alike."""
