"""The user's own sites and edges, from tables as people and programs write them."""
