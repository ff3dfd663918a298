"""The equilibrium of the real, interacting system, and the ladder of methods that leads to it."""
