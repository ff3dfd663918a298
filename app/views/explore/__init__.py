"""Explore: change the model, and see what it does."""
