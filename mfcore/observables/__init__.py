"""What can be measured of a state: marginals, order and response."""
