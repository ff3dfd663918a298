"""Onsager's solution of the endless square Ising lattice, as a yardstick."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import roots_legendre

from ..model import Model
from ..numerics.arrays import Array


def is_onsager(model: Model) -> bool:
    """Whether the model is a piece of the uniform square Ising ferromagnet in no field."""
    term, sites, links = model.recipe.terms[0], model.sites, model.coupling.links()
    axes = zip(sites.shape, sites.periodic, strict=True)
    sides = [side for n, wraps in axes if (side := np.inf if wraps and sites.endless else n) > 1]
    ising_axes = model.recipe.ising_axes()
    return bool(
        model.spin.components == 1
        and np.array_equal(model.spin.state_counts, [2])  # type: ignore[arg-type]
        and not model.spin.anisotropic
        and term.name == "nearest"
        and links is not None
        and term.strength > 0
        and (ising_axes is None or not np.ptp(ising_axes, axis=1).any())
        and sites.regular
        and len(sides) == 2
        and min(sides) > 2
        and not model.field.any()
        and model.moments.min() == model.moments.max() > 0
    )


def _bond(model: Model) -> float:
    return model.coupling.row_sum / 4 * float(model.moments[0]) ** 2


def onsager_beta(model: Model) -> float:
    """The critical β, where sinh 2βJ = 1."""
    return float(np.arcsinh(1.0)) / (2 * _bond(model))


def onsager(model: Model, betas: ArrayLike) -> tuple[Array, Array]:
    """F a spin, less that of a free spin, and Yang's spontaneous magnetisation, at each β."""
    betas = np.asarray(betas, dtype=float)
    twice = 2 * betas * _bond(model)
    tanh, sech = np.tanh(twice), 2 * np.exp(-twice) / (1 + np.exp(-2 * twice))
    nodes, weights = roots_legendre(200)
    squared = np.multiply.outer(2 * tanh * sech, np.sin(np.pi * (nodes + 1) / 4)) ** 2
    integral = np.log1p(-squared / (2 + 2 * np.sqrt(np.maximum(1 - squared, 0)))) @ weights / 4
    low = np.minimum(twice, 40.0)
    log_cosh = np.log1p(2 * np.sinh(low / 2) ** 2) + (twice - low)
    order = np.maximum(1 - (sech / np.maximum(tanh, 0.1)) ** 4, 0.0) ** 0.125
    return -(log_cosh + integral) / betas, float(model.moments[0]) * order
