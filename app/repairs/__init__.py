"""Repairs to Bokeh and Panel. Each has a test in `tests/repairs` that fails once it can go."""
