"""Crystals in reciprocal space: J(q), the wave that orders first, and scattering."""
