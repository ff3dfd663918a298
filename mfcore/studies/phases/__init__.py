"""Phases, the lines between them, and the exponents at which order sets in."""
