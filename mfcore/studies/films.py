"""The dielectric response of a film between electrodes. See docs/how-to/electrodes.md."""

import math
from typing import NamedTuple

import numpy as np
from scipy import constants

from ..couplings.electrodes import Plates
from ..model import Model, Solution, State, state_of
from ..notes.catastrophe import film_notes, polarisability
from ..numerics.arrays import Array
from ..observables.response import Linear
from ..scenario import UNITS

#: Å in nm, and ε₀/Å in μF/cm².
_NANOMETRES, _CAPACITANCE = 0.1, constants.epsilon_0 / constants.angstrom * 100


class Dielectric(NamedTuple):
    """Responses are differential, and NaN where a note says that they have no meaning."""

    #: Each layer's distance from the first plate.
    positions: Array
    #: ε along y, by layer.
    parallel: Array
    #: 1/ε along the normal, by layer.
    inverse_perpendicular: Array
    #: The capacitance over the empty cell's, which is the apparent ε of the whole cell.
    capacitance_ratio: float
    #: In μF/cm², if the units are electric.
    capacitance: float | None
    #: The vacuum at each plate that would give this capacitance, were the rest like the middle.
    dead_layer: float
    #: The distance L between the plates.
    separation: float
    #: The two plates, and between them the faces of the layers.
    faces: Array
    #: At `faces`: from the voltage down to 0. It is in volts if the units are electric.
    potential: Array
    notes: list[str]


def capacitor_columns(film: Dielectric) -> dict[str, float]:
    """The numbers that describe the whole cell, as a sweep's columns or a file's summary."""
    numbers = {k: getattr(film, k) for k in ("capacitance_ratio", "capacitance", "dead_layer")}
    return {name: value for name, value in numbers.items() if value is not None}


def saturating_field(model: Model) -> float:
    """A field that lines the dipoles up. It doubles as needed to stay past the applied one."""
    thermal = 1 / (model.beta * model.system.units.zeeman * (model.moments.max() or 1))
    thermal *= max(1 - polarisability(model.scenario), 0.1)  # the neighbours add to the field
    reach = max(1.0, 1.2 * float(np.abs(model.applied).max()) / thermal)
    return float(thermal * 2.0 ** np.ceil(np.log2(reach) + 2))


def in_series(thick: Dielectric, separations: Array) -> tuple[float, Array]:
    """A thick film's bulk ε, and the apparent ε of that bulk between its two dead layers."""
    bulk, dead = 1 / thick.inverse_perpendicular[len(thick.positions) // 2], 2 * thick.dead_layer
    return float(bulk), separations / (dead + (separations - dead) / bulk)


def dielectric(solution: Solution) -> Dielectric:
    """The permittivity of each layer, and the capacitance, of a liquid between electrodes.

    Parameters
    ----------
    solution : Solution
        The mean field of a scenario with `electrodes=True`. The responses are derivatives at this
        state, so they fall as the voltage saturates the dipoles.

    Returns
    -------
    Dielectric

    Examples
    --------
    >>> import mfcore
    >>> film = mfcore.studies.dielectric(mfcore.solve(mfcore.load("water")))
    >>> round(film.capacitance, 1)
    4.1
    """
    return dielectric_of(state_of(solution), solution.converged)


def dielectric_of(state: State, converged: bool) -> Dielectric:
    if not state.model.system.has_electrodes:
        raise ValueError("dielectric needs a solution with electrodes = true")
    linear = Linear(state)
    model, notes = linear.model, []
    values, sites, layers = model.scenario, model.sites, model.sites.layers()
    plates = Plates.of(sites, values.electrode_gap)
    x = np.bincount(layers, sites.positions()[0]) / np.bincount(layers) - plates.start
    thickness = float(sites.vectors()[0, 0]) / len(np.unique((sites.basis()[:, 0] % 1).round(6)))
    axes = model.recipe.ising_axes()

    def along(axis: int) -> Array:
        return np.eye(model.spin.components, 3)[:, [axis]] if axes is None else axes[[axis]]

    def sheets(m: Array, axis: int) -> Array:
        """4π times each layer's moment an area, which is the step of the potential across it."""
        by_layer = np.bincount(layers, (along(axis) * m).sum(axis=0))
        return 4 * np.pi * model.recipe.dipoles * by_layer / plates.area

    normal, lateral = (sheets(linear(along(k) + 0 * model.field), k) for k in (0, 1))
    notes += film_notes(values)
    if polarisability(values) >= 1:
        normal, lateral = normal * np.nan, lateral * np.nan
    elif np.isnan(normal + lateral).any():
        notes.append("This state is not stable, so it has no response. Solve it with auto.")
    elif len(linear.free_turns):
        lateral = lateral * np.nan
        notes.append("The film orders along the plates, and turns freely there, so it has no ε∥.")
    if not converged:
        notes.append("The solution has not converged, and neither has its response.")

    ratio = 1 + float(normal.sum()) / plates.length
    screened = normal / ratio / thickness
    middle = float(screened[(len(x) - 1) // 2 : len(x) // 2 + 1].mean())
    dead = (plates.length - thickness * float(screened.sum()) / middle) / 2 if middle else math.nan

    steps = sheets(model.whole(linear.state.m), 0) / UNITS[values.units].zeeman
    inside = [x[0] - thickness / 2, *(x[1:] + x[:-1]) / 2, x[-1] + thickness / 2]
    faces = np.clip([0.0, *inside, plates.length], 0.0, plates.length)
    applied = float(model.applied.mean()) * _normal_share(
        values.field_direction, values.field_angle
    )
    displacement = applied + float(steps.sum()) / plates.length
    potential = applied * plates.length - displacement * faces + np.cumsum([0, 0, *steps, 0])
    electric = values.units == "electric"
    return Dielectric(
        x,
        1 + lateral / thickness,
        1 - screened,
        ratio,
        _CAPACITANCE * ratio / plates.length if electric else None,
        dead,
        plates.length,
        faces,
        potential * (_NANOMETRES if electric else 1.0),
        notes,
    )


def _normal_share(direction: tuple[float, ...] | None, degrees: float) -> float:
    if direction is None:
        return math.cos(math.radians(degrees))
    return direction[0] / math.hypot(*direction)
