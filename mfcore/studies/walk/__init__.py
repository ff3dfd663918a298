"""The walk at close range, as the page draws it: landscapes, cobwebs and single spins."""
