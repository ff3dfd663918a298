"""Scalar fields in one to three dimensions, on the scenario's grid with cutoff a = `spacing`.

The source O is the scenario's `field` plus the bump of `source`. The bounded field
f = Q(β(O − ∫V f)) is `solve` of a scenario whose coupling is `gaussian` or `exponential`.
"""

from .gaussian import FieldMeasure, FieldSolution, gaussian_field, white_noise
from .grid import cell_centres, refine

__all__ = [
    "FieldMeasure",
    "FieldSolution",
    "cell_centres",
    "gaussian_field",
    "refine",
    "white_noise",
]
