"""Panel widgets that change the state of the page."""
