"""What the page needs of the core beyond the public names. These may change with the page."""
