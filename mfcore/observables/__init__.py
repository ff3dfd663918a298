"""What can be measured of a state: marginals, order, response and thermodynamics."""
