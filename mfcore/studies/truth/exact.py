"""The partition function of a tiny system, by enumeration or product quadrature.

The last spin is summed in closed form, in the field of the others, unless it has periodic images.
"""

import math

import numpy as np
from scipy.special import logsumexp, softmax

from ...model import Model
from ...numerics.arrays import Array, dots, inner, lengths
from ...observables.order import OrderParameter, order_parameter, uniform_order
from ...scenario import Scenario
from ...solvers.tempering import box_warning, too_small
from .diagonalised import LEVELS, diagonalised, levels_by_spin
from .equilibrium import Equilibrium

#: The most configurations that are summed.
CONFIGURATIONS = 2**20
_SIZE_CONFIGURATIONS = 2**23
_ORDERS = (256, 128, 96, 64, 48, 40, 32, 24, 20, 16)


def _order(model: Model) -> int | None:
    """The finest rule that fits."""
    summed = model.free_sites - (not model.sites.endless)
    if summed > 20 or model.field.size > 100_000:
        return None
    # With anisotropy the last spin's closed form is itself an integral.
    most = CONFIGURATIONS // (8 if model.spin.anisotropic and model.spin.components > 2 else 1)
    for order in _ORDERS:
        rule = model.spin.quadrature(order)
        if rule is not None and len(rule[1]) ** max(summed, 1) <= most:
            return order
    return None


def _fits(model: Model) -> bool:
    if model.spin.quantum:
        return model.field.size <= 100_000 and math.prod(levels_by_spin(model)) <= LEVELS
    return _order(model) is not None


def is_tiny(model: Model) -> bool:
    return _fits(model) and too_small(model) is None


def _pair_blocks(model: Model, free: np.ndarray) -> Array:
    """d_i J_ij d_j as (i, component, j, component), over the free sites."""
    components = model.spin.components
    basis = np.zeros((len(free), components, components, model.sites.count))
    for k, site in enumerate(free):
        basis[k, :, :, site] = model.moments[site] * np.eye(components)
    return (model.coupling(basis) * model.moments)[..., free].swapaxes(2, 3)


def _rule(model: Model, order: int) -> tuple[Array, Array]:
    rule = model.spin.quadrature(order)
    assert rule is not None
    return rule


def _own_weights(model: Model, site: int, states: Array, weights: Array) -> Array:
    """The log weights of one spin's states in no field."""
    own = np.log(weights) + model.spin.at(np.array([site])).log_weights(states)[:, 0]
    if model.sites.endless:
        images = _pair_blocks(model, np.array([site]))[0, :, 0]
        own += model.beta / 2 * dots(states, images @ states)
    return own


def _all_but_last(model: Model, states: Array, weights: Array) -> tuple[Array, Array]:
    """The log weight of each configuration of the other spins, and its field on the last."""
    free = np.flatnonzero(model.moments)
    blocks = model.beta * _pair_blocks(model, free)
    # Spin by spin: the log weight of each configuration so far, and its field on those to come.
    log_weight, fields = np.zeros(1), (model.gain * model.field)[:, free].T[None]
    for k, site in enumerate(free[:-1]):
        own = _own_weights(model, site, states, weights)
        log_weight = (log_weight[:, None] + fields[:, 0] @ states + own).ravel()
        fields = fields[:, None, 1:] + np.einsum("as,ajb->sjb", states, blocks[k, :, k + 1 :])
        fields = fields.reshape(len(log_weight), -1, len(states))
    return log_weight, np.ascontiguousarray(fields[:, 0].T)


def _size(model: Model, order: int, measure: OrderParameter) -> float:
    """The mean of an order parameter. It has no closed form, so the last spin is summed."""
    free = np.flatnonzero(model.moments)
    if not len(free):
        return 0.0
    states, weights = _rule(model, order)
    log_weight, last = _all_but_last(model, states, weights)
    *terms, final = (
        measure._replace(patterns=measure.patterns[..., [site]]).amplitudes(
            model.moments[site] * states[:, None]
        )
        for site in free
    )
    others = np.zeros((len(final), 1))
    for term in terms:
        others = (others[:, :, None] + term[:, None]).reshape(len(final), -1)
    own = _own_weights(model, free[-1], states, weights)
    parts, step = [], max(1, 65536 // len(weights))
    for start in range(0, len(log_weight), step):
        block = slice(start, start + step)
        exponent = states.T @ last[:, block] + log_weight[block] + own[:, None]
        share = np.exp(exponent - exponent.max())
        sizes = lengths(others[:, None, block] + final[:, :, None])
        parts.append((exponent.max(), share.sum(), inner(share, sizes)))
    tops, totals, sums = np.transpose(parts)
    scales = np.exp(tops - tops.max())
    return float(scales @ sums / (scales @ totals))


def _size_and_error(model: Model, order: int, measure: OrderParameter) -> tuple[float, float]:
    if model.spin.discrete:
        return _size(model, order, measure), 0.0
    while order > 6 and len(_rule(model, order)[1]) ** model.free_sites > _SIZE_CONFIGURATIONS:
        order -= 2
    # The kink of |·| at zero makes the error fall slowly and unevenly, so two rules test it.
    size, *coarse = (_size(model, 2 * (order * eighths // 16), measure) for eighths in (8, 6, 4))
    return size, max(abs(size - other) for other in coarse)


def _sum(model: Model, order: int) -> tuple[float, Array]:
    """F, and m as (components, sites)."""
    free, m = np.flatnonzero(model.moments), np.zeros_like(model.field)
    if not len(free):
        return 0.0, m
    states, weights = _rule(model, order)
    log_weight, last = _all_but_last(model, states, weights)
    if model.sites.endless:
        exponent = _own_weights(model, free[-1], states, weights)[:, None] + states.T @ last
        log_z, mean = logsumexp(exponent, axis=0), states @ softmax(exponent, axis=0)
    else:
        law = model.spin.at(free[-1:])
        log_z, mean = law.log_partition(last), law.mean(last)
    log_weight += log_z
    top = log_weight.max()
    share = np.exp(log_weight - top)
    total = share.sum()
    share /= total
    m[:, free[-1]] = mean @ share
    for site in free[-2::-1]:
        table = share.reshape(-1, len(weights))
        m[:, site], share = states @ table.sum(axis=0), table.sum(axis=1)
    return -float(top + np.log(total)) / model.beta, m * model.moments


def exact_equilibrium(scenario: Scenario) -> Equilibrium:
    """The true F and polarization of up to 21 Ising, 8 clock-6, 6 XY or 3 Heisenberg spins.

    Parameters
    ----------
    scenario : Scenario
        The model, with its temperature and its field.

    Examples
    --------
    >>> import mfcore
    >>> pair = mfcore.Scenario(spin="ising", shape=[2], coupling="nearest", d_boundary=1, field=0)
    >>> round(mfcore.studies.exact_equilibrium(pair).free_energy, 4)  # −ln cosh 1
    -0.4338
    """
    model = Model.of(scenario)
    if _fits(model) and (objection := too_small(model)):
        raise ValueError(objection)
    if model.spin.quantum:
        if not _fits(model):
            raise ValueError(
                f"{model.free_sites:,} free quantum spins are beyond "
                f"exact diagonalisation, which takes {LEVELS} levels in all"
            )
        return diagonalised(model, _pair_blocks(model, np.flatnonzero(model.moments)))
    order = _order(model)
    if order is None:
        raise ValueError(
            f"{model.free_sites:,} free {scenario.spin} spins are beyond an exact sum of "
            f"{CONFIGURATIONS:,} terms: use sampled_equilibrium"
        )
    f, m = _sum(model, order)
    coarse_f, coarse_m = (f, m) if model.spin.discrete else _sum(model, order * 3 // 4)
    cold = np.abs(m - coarse_m).max() > 1e-3 * model.moments.max()
    size, own = _size_and_error(model, order, uniform_order(model)), order_parameter(model)
    return Equilibrium(
        model.beta,
        f,
        abs(f - coarse_f),
        float(model.magnetisation(m)),
        abs(float(model.magnetisation(m - coarse_m))),
        model.whole(m).T,
        np.abs(m - coarse_m).T,
        "enumeration" if model.spin.discrete else "quadrature",
        (
            "The quadrature is too coarse for so cold a system. " * bool(cold) + box_warning(model)
        ).strip(),
        *size,
        *(size if own.uniform else _size_and_error(model, order, own)),
    )
