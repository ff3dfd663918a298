"""One visitor's state, link and limits."""
