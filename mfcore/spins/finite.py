"""Cumulants of a spin with finitely many weighted states whose weighted mean is zero."""

import numpy as np

from ..numerics.arrays import Array


def cumulants(states: Array, offsets: Array, weights: Array, t: Array, order: int) -> Array:
    """ln Z (order 0), the mean (1) or the covariance (2), free of cancellation at any field.

    `offsets[:, j, k]` is state j less state k.
    """
    exponent = states.T @ t
    if order == 2:
        # Measured from the likeliest state, an exponentially small variance keeps its digits.
        offset = offsets[:, :, exponent.argmax(axis=0)]
        share = weights[:, None] * np.exp(np.minimum(np.einsum("ckn,cn->kn", offset, t), 0.0))
        share /= share.sum(axis=0)
        offset -= np.einsum("ckn,kn->cn", offset, share)[:, None]
        return np.einsum("akn,bkn->abn", offset * share, offset)
    top = exponent.max(axis=0)
    weak = top < 0.5
    share = weights[:, None] * np.exp(exponent - top)
    total = share.sum(axis=0)
    if order == 0:
        log_z = top + np.log(total)
        log_z[weak] = np.log1p(weights @ beyond_linear(exponent[:, weak]))
        return log_z
    mean = states @ share / total
    gain = weights[:, None] * np.expm1(exponent[:, weak])
    mean[:, weak] = states @ gain / (1 + gain.sum(axis=0))
    return mean


def beyond_linear(x: Array) -> Array:
    """eˣ − 1 − x."""
    series = x * x / 2 * (1 + x / 3 * (1 + x / 4 * (1 + x / 5 * (1 + x / 6 * (1 + x / 7)))))
    return np.where(np.abs(x) < 0.02, series, np.expm1(x) - x)
