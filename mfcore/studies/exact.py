"""The partition function of a tiny system, by enumeration or product quadrature.

The last spin is summed in closed form, in the field of the others.
"""

import numpy as np

from ..model import Model
from ..numerics.arrays import Array
from ..scenario import Scenario
from .equilibrium import Equilibrium

#: The most configurations that are summed.
CONFIGURATIONS = 2**20
_ORDERS = (256, 128, 96, 64, 48, 40, 32, 24, 20, 16)


def _order(model: Model) -> int | None:
    """The finest rule that fits."""
    summed = model.free_sites - 1
    if summed > 20 or model.field.size > 100_000:
        return None
    for order in _ORDERS:
        rule = model.spin.quadrature(order)
        if rule is not None and len(rule[1]) ** max(summed, 1) <= CONFIGURATIONS:
            return order
    return None


def is_tiny(model: Model) -> bool:
    return _order(model) is not None


def _pair_blocks(model: Model, free: np.ndarray) -> Array:
    """d_i J_ij d_j as (i, component, j, component), over the free sites."""
    components = model.spin.components
    basis = np.zeros((len(free), components, components, model.sites.count))
    for k, site in enumerate(free):
        basis[k, :, :, site] = model.moments[site] * np.eye(components)
    return (model.coupling(basis) * model.moments)[..., free].swapaxes(2, 3)


def _sum(model: Model, order: int) -> tuple[float, Array]:
    """F, and m as (components, sites)."""
    free, m = np.flatnonzero(model.moments), np.zeros_like(model.field)
    rule = model.spin.quadrature(order)
    assert rule is not None
    states, weights = rule
    if not len(free):
        return 0.0, m
    blocks = model.beta * _pair_blocks(model, free)
    # Spin by spin: the log weight of each configuration so far, and its field on those to come.
    log_weight, fields = np.zeros(1), (model.gain * model.field)[:, free].T[None]
    for k in range(len(free) - 1):
        log_weight = (log_weight[:, None] + fields[:, 0] @ states + np.log(weights)).ravel()
        fields = fields[:, None, 1:] + np.einsum("as,ajb->sjb", states, blocks[k, :, k + 1 :])
        fields = fields.reshape(len(log_weight), -1, len(states))
    last = np.ascontiguousarray(fields[:, 0].T)
    log_weight += model.spin.log_partition(last)
    top = log_weight.max()
    share = np.exp(log_weight - top)
    total = share.sum()
    share /= total
    m[:, free[-1]] = model.spin.mean(last) @ share
    for site in free[-2::-1]:
        table = share.reshape(-1, len(weights))
        m[:, site], share = states @ table.sum(axis=0), table.sum(axis=1)
    return -float(top + np.log(total)) / model.beta, m * model.moments


def exact_equilibrium(scenario: Scenario) -> Equilibrium:
    """The true F and polarization of up to 21 Ising, 8 clock-6, 6 XY or 3 Heisenberg spins."""
    model = Model.of(scenario)
    order = _order(model)
    if order is None:
        raise ValueError(
            f"{model.free_sites:,} free {scenario.spin} spins are beyond an exact sum of "
            f"{CONFIGURATIONS:,} terms: use sampled_equilibrium"
        )
    f, m = _sum(model, order)
    coarse_f, coarse_m = (f, m) if model.spin.discrete else _sum(model, order * 3 // 4)
    along = model.field_axis / model.free_sites
    cold = np.abs(m - coarse_m).max() > 1e-3 * model.moments.max()
    return Equilibrium(
        model.beta,
        f,
        abs(f - coarse_f),
        float(along @ m.sum(axis=1)),
        abs(float(along @ (m - coarse_m).sum(axis=1))),
        model.whole(m).T,
        np.abs(m - coarse_m).T,
        "enumeration" if model.spin.discrete else "quadrature",
        "The quadrature is too coarse for so cold a system." if cold else "",
    )
