"""How good? Mean field against the truth, and its cost."""
