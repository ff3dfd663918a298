"""What can be proved of a state: that it is the global minimum, how near it is, how low F goes."""
