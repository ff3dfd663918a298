"""From a model on a lattice to its one equation, or to the reason why it has none.

No state has a lower F than the best uniform one along an axis if two things hold. No wave of spins
is coupled more strongly than the uniform one; and a single spin gains most along that axis.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ...model import Model
from ...numerics.arrays import Array, lengths, peak
from ...numerics.linear import top_eigenpair
from ...reciprocal.ordering import first_wave
from ...scenario import Scenario
from ...system import Conditions, System
from .magnet import Magnet

#: Sites are alike if they differ by less than this share.
_ALIKE = 1e-9
#: A spin with more components than this is turned only among the first of them.
_TURNED = 12
_PATTERN = "its spins prefer a pattern to lining up"


class NotUniform(ValueError):
    """The model has more than one order parameter. The message is a clause that says why."""


def _alike(values: Array) -> bool:
    """Whether an array is the same at all sites, which are its last axis."""
    return peak(values - values[..., :1]) <= _ALIKE * peak(values)


def _require_equal_sites(model: Model) -> None:
    if model.pinned is not None:
        raise NotUniform("its first layer is pinned")
    if not _alike(model.moments):
        raise NotUniform("its sites have different moments")
    if not model.spin.uniform or not (model.tilt is None or _alike(model.tilt)):
        raise NotUniform("its sites have different spins or axes")
    if not _alike(model.field):
        raise NotUniform("its sites feel different fields")


def _summed_coupling(model: Model) -> Array:
    """Σ_j J_ij: a number if it acts on every component alike, and else a matrix."""
    coupling, count = model.coupling, model.sites.count
    size = 1 if coupling.isotropic else model.spin.components
    sums = coupling(np.repeat(np.eye(size)[:, :, None], count, axis=2))
    if peak(sums - sums[..., :1]) > _ALIKE * coupling.row_sum:
        raise NotUniform("its sites have different neighbours, as at an open edge or in a glass")
    summed = sums.mean(axis=2)
    strongest = np.linalg.eigvalsh(summed)[-1]
    if not (coupling.row_sum and model.moments.any()):
        raise NotUniform("its spins do not act on each other")
    if strongest <= _ALIKE * coupling.row_sum or _prefers_a_wave(model, size, strongest):
        raise NotUniform(_PATTERN)
    return summed[0, 0] if coupling.isotropic else summed


def _prefers_a_wave(model: Model, components: int, uniform: float) -> bool:
    coupling = model.coupling
    if coupling.nonnegative:
        return False
    guess = np.random.default_rng(0).standard_normal((components, model.sites.count))
    top, _ = top_eigenpair(lambda m: coupling(m) / coupling.row_sum, guess, 1e-6)
    return top > uniform / coupling.row_sum + 1e-7


def _axes(model: Model, exchange: Array) -> Iterator[Array]:
    """The directions that the order may take. In a field there is only the field's."""
    yield model.field_axis
    if model.field.any() or model.spin.components > _TURNED:
        return
    unit = np.eye(model.spin.components)
    variance = model.spin.susceptibility(np.zeros((len(unit), 1)))(unit[:, :, None])[..., 0]
    yield from unit
    yield np.linalg.eigh(variance)[1][:, -1]
    if exchange.ndim:
        yield np.linalg.eigh(exchange)[1][:, -1]


def _gains_most_along_axis(magnet: Magnet, sign: float) -> bool:
    """Whether ln Z is greatest along the axis, among molecular fields of equal cost in energy.

    It is tried on a sample of directions, strengths, applied fields and temperatures.
    """
    axis, exchange = (sign or 1) * magnet.axis, magnet.exchange
    turns = np.zeros((len(axis), 48))
    turns[:_TURNED] = np.random.default_rng(0).standard_normal(turns[:_TURNED].shape)
    directions = axis[:, None] + turns * np.append(0, np.geomspace(0.01, 100, 47))
    directions /= lengths(directions)
    if exchange.ndim:
        values, modes = np.linalg.eigh(exchange * magnet.reach**2 / magnet.coupling)
        directions = (modes * np.sqrt(values.clip(0))) @ modes.T @ directions
        if peak(directions[:, 0] - axis) > 1e-7:
            return False
    for coldness in (1, 3, 10, 30):
        spin = magnet.spin.cooled(coldness * magnet.reference / magnet.coupling)
        for m in (0.05, 0.3, 1):
            for field in abs(sign) * np.array([1e-3, 0.1, 1]):
                t = coldness * (m * directions + field * axis[:, None]) / magnet.reach
                log_z = spin.log_partition(t)
                if log_z.max() > log_z[0] + _ALIKE * (1 + abs(log_z[0])):
                    return False
    return True


@lru_cache(maxsize=32)
def _reduced(system: System, direction: tuple[float, ...], sign: float) -> Magnet | str:
    """`direction` is the field that the spins feel, for a unit applied one of this `sign`.

    The refusal is kept too, as finding it may take as long.
    """
    applied = np.full(system.sites.count, sign)
    model = Model.at(system, Conditions(1.0, applied, np.array(direction)))
    spin, moment, boltzmann = system.spin.at(np.arange(1)), model.moments[0], system.units.boltzmann
    try:
        exchange = np.asarray(_summed_coupling(model) * moment**2 / boltzmann)
    except NotUniform as reason:
        return str(reason)
    zeeman = system.zeeman * (np.linalg.norm(direction) or 1.0) / boltzmann
    for axis in _axes(model, exchange):
        reach = float(axis @ spin.saturated(axis[:, None].copy())[:, 0])
        size = float(moment * reach)
        magnet = Magnet(spin, 1 / boltzmann, axis, reach, exchange, float(zeeman * size), size)
        if magnet.coupling > 0 and _gains_most_along_axis(magnet, sign):
            return magnet
    if sign:
        return "its spins do not stay along the field"
    return "its coupling and its anisotropy favour different axes"


def magnet_of(scenario: Scenario) -> tuple[Magnet, float]:
    """The model's one equation, and the applied field that its spins feel.

    Raises `NotUniform` if one number cannot describe its lowest state at every temperature.
    """
    model = Model.of(scenario)
    _require_equal_sites(model)
    field = float(model.applied[0]) if model.field.any() else 0.0
    direction = model.direction * (1 if model.tilt is None else model.tilt[0])
    found = _reduced(model.system, tuple(direction.tolist()), float(np.sign(field)))
    if isinstance(found, str):
        raise NotUniform(found)
    # A small box adds each bond to its images, which can hide one of the other sign.
    if model.sites.endless and first_wave(model.system).wavevector.any():
        raise NotUniform(_PATTERN)
    return found, field
