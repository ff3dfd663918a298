"""Unbounded fields with H = ½∫ f V f − ∫ O f, under the paper's two product measures.

V is diagonal in standing waves (the field is 0 just beyond an open end), so the product over modes
is the true equilibrium. The best product over points has the same mean, and the variance of a
point whose neighbours are frozen.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..geometry.sites import Sites
from ..numerics.arrays import Array
from ..numerics.checks import real
from ..scenario import Scenario, freeze
from ..scenario.reading import applied_field, sites_of
from .grid import require_grid


class FieldMeasure(NamedTuple):
    """Arrays have the scenario's `shape`. F is taken against Π df over the grid's points."""

    mean: Array
    variance: Array
    free_energy: float


class FieldSolution(NamedTuple):
    #: The best product over the grid's points.
    points: FieldMeasure
    #: The product over Fourier modes, which is exact.
    modes: FieldMeasure

    @property
    def gap(self) -> float:
        """F over points less the exact F."""
        return self.points.free_energy - self.modes.free_energy


def _inverse_diagonal(inverse: Array, periodic: tuple[bool, ...]) -> Array:
    """Σ_k φ_k(x)²/λ_k. With sin² = (1 − cos)/2, each open axis is one FFT."""
    for axis, wraps in enumerate(periodic):
        line = np.moveaxis(inverse, axis, -1)
        if wraps:
            line = np.broadcast_to(line.mean(axis=-1, keepdims=True), line.shape)
        else:
            cosines = fft.fft(np.insert(line, 0, 0.0, axis=-1)).real
            line = (cosines[..., :1] - cosines[..., 1:]) / (line.shape[-1] + 1)
        inverse = np.moveaxis(line, -1, axis)
    return inverse


def _solve(scenario: Scenario, sites: Sites, eigenvalues: Array) -> FieldSolution:
    source = applied_field(freeze(scenario), sites).reshape(sites.shape)
    cyclic = [axis for axis, wraps in enumerate(sites.periodic) if wraps]
    walled = [axis for axis, wraps in enumerate(sites.periodic) if not wraps]
    spectrum = fft.fftn(fft.dstn(source, type=1, axes=walled), axes=cyclic) / eigenvalues
    mean = fft.idstn(fft.ifftn(spectrum, axes=cyclic).real, type=1, axes=walled)
    cell, beta = sites.spacing**sites.dimensions, scenario.beta
    energy = -cell * float((source * mean).sum()) / 2

    def measure(stiffness: Array, inverse: Array) -> FieldMeasure:
        widths = float(np.log(beta * cell * stiffness / (2 * np.pi)).sum())
        return FieldMeasure(mean, inverse / (beta * cell), energy + widths / (2 * beta))

    diagonal = np.full(sites.shape, eigenvalues.mean())
    exact = measure(eigenvalues, _inverse_diagonal(1 / eigenvalues, sites.periodic))
    return FieldSolution(measure(diagonal, 1 / diagonal), exact)


def gaussian_field(scenario: Scenario, mass: float = 1.0) -> FieldSolution:
    """Solve the Gaussian field with V = −Δ + mass², where Δ is the grid's second difference.

    Parameters
    ----------
    scenario : Scenario
        It gives the grid, β and the source.
    mass : float
        The inverse of the correlation length.

    Returns
    -------
    FieldSolution

    Examples
    --------
    On a line, a unit source raises a peak of 1/(2 mass).

    >>> import mfcore
    >>> line = mfcore.Scenario(shape=[201], spacing=0.1, field=0, source=1)
    >>> round(float(mfcore.continuum.gaussian_field(line, mass=1.0).modes.mean.max()), 2)
    0.5
    """
    require_grid(scenario)
    mass, sites = real("mass", mass, 1e-9, 1e9), sites_of(freeze(scenario))
    halves = [
        np.pi * np.arange(n) / n if wraps else np.pi * np.arange(1, n + 1) / (2 * n + 2)
        for n, wraps in zip(sites.shape, sites.periodic, strict=True)
    ]
    laplacian = reduce(np.add.outer, [(2 * np.sin(half) / sites.spacing) ** 2 for half in halves])
    return _solve(scenario, sites, laplacian + mass**2)


def white_noise(scenario: Scenario, c: float = 1.0) -> FieldSolution:
    """Solve the field with V⁻¹ = c δ. Its points are independent, so mean field is exact.

    Parameters
    ----------
    scenario : Scenario
        It gives the grid, β and the source.
    c : float
        The strength of the noise. The mean is c times the source.

    Returns
    -------
    FieldSolution

    Examples
    --------
    >>> import mfcore
    >>> noise = mfcore.continuum.white_noise(mfcore.Scenario(shape=[3], field=0.5), c=2)
    >>> noise.points.mean.round(9).tolist(), round(abs(noise.gap), 9)
    ([1.0, 1.0, 1.0], 0.0)
    """
    require_grid(scenario)
    sites = sites_of(freeze(scenario))
    return _solve(scenario, sites, np.full(sites.shape, 1 / real("c", c, 1e-9, 1e9)))
