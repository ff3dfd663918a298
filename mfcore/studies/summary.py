"""What a magnet does, in sentences: its state, and the temperatures at which it orders."""

import math
from collections.abc import Iterator

import numpy as np

from ..model import Model, Solution, state_of
from ..numerics.arrays import lengths
from ..numerics.values import Values
from ..observables.curie import curie_weiss
from ..reciprocal import rpa
from ..reciprocal.ordering import first_wave
from ..scenario import freeze, scenario_of, system_of
from .ordering import jump_temperature
from .phases.names import state_name
from .phases.results import PARAMAGNET

#: The order of a larger model is not named, as finding its symmetries costs more than solving it.
_MOST_SITES = 20_000
#: What is not isotropic is left out of the RPA if it is at most this share of the exchange.
_SLIGHT = 0.1


def amount(value: float, unit: str) -> str:
    """Three figures, or all those before the point."""
    return (
        f"{value:.{3 if abs(value) < 999 else 0}{'g' if abs(value) < 999 else 'f'}} {unit}".strip()
    )


def state_in_words(solution: Solution) -> Iterator[str]:
    model = state_of(solution).model.unprojected
    m, unit = state_of(solution).model.vectors(state_of(solution).m), model.system.units.moment
    net, size = (
        float(x) / model.free_sites for x in (np.linalg.norm(m.sum(axis=1)), lengths(m).sum())
    )
    net, size = (x * (x > 1e-7 * model.unit) for x in (net, size))
    own = f", and the mean length of a site's moment is {amount(size, unit)}" * (size > 1.001 * net)
    yield f"The magnetisation is {amount(net, unit)} per site{own}."
    if model.sites.count <= _MOST_SITES:
        name = state_name(model, m)
        if name == PARAMAGNET and model.field.any():
            name = "none of its own, as the state keeps every symmetry that the field leaves"
        yield f"Order: {name}."


def _isotropic_part(values: Values) -> Values | None:
    """The model with its exchange alone, made isotropic, if little is lost by that."""
    if values.coupling == "dipolar":
        return None
    keys = scenario_of(values).to_dict(defaults=False)
    for name in ("anisotropy", "anisotropy_tensor", "easy_axis", "dipolar"):
        keys.pop(name, None)
    if values.bonds:
        keys["bonds"] = [
            [a, b, n, np.trace(J) / 3 if np.ndim(J) else J] for a, b, n, J in values.bonds
        ]
    plain = freeze(scenario_of(keys))
    if rpa.objection(system_of(plain)):
        return None
    own, other = (first_wave(system_of(x)).temperature for x in (values, plain))
    return plain if abs(own - other) <= _SLIGHT * own else None


def _rpa_in_words(values: Values, unit: str) -> Iterator[str]:
    system = system_of(values)
    if not rpa.objection(system):
        found = rpa.rpa_temperature(values)
        why = (
            "which is usually nearer to experiment" if found else "as spin waves destroy the order"
        )
        yield f"The RPA (Tyablikov) gives {amount(found, unit)}, {why}."
    elif system.spin.rotates and system.spin.components == 3 and system.sites.endless:
        plain = _isotropic_part(values)
        if plain is not None and (found := rpa.rpa_temperature(plain)):
            yield (
                f"The RPA (Tyablikov) gives {amount(found, unit)} from the isotropic part of the "
                "exchange, which is usually nearer to experiment."
            )
        elif plain is not None:
            yield "The RPA gives 0 for its isotropic part, so the real T_c hangs on the anisotropy."


def temperatures_in_words(values: Values) -> Iterator[str]:
    """Each is a sentence of its own, the cheapest and most wanted first."""
    system = system_of(values)
    unit, (onset, wave, _) = system.units.temperature, first_wave(system)
    jump = jump_temperature(system) if system.sites.count <= _MOST_SITES else None
    if jump is not None and jump > onset:
        yield f"In no field, mean field orders it by a jump at T_c = {amount(jump, unit)}."
    elif not onset:
        yield "In no field, mean field finds no ordering temperature."
    else:
        per = f" per {system.units.length}" * bool(system.units.length)
        q = f", with the wavevector ({', '.join(f'{k:.3g}' for k in wave)}){per}"
        known = wave.any() and math.isfinite(wave.sum())
        yield f"In no field, mean field orders it at T_c = {amount(onset, unit)}{q * bool(known)}."
        yield from _rpa_in_words(values, unit)
    if system.units.moment and Model.without_field(system).moments.any():
        theta, moment = curie_weiss(values)
        yield (
            f"The Curie–Weiss temperature is {amount(theta, unit)}, and the effective moment "
            f"{amount(moment, system.units.moment)}."
        )
