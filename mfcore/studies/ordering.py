"""The ordering temperature, with a word on an order that sets in by a jump before it."""

from ..model import Model
from ..notes.keys import unfelt_bonds
from ..numerics.values import Values
from ..reciprocal.ordering import Ordering, first_wave
from ..scenario import Scenario, freeze, system_of
from ..system import System
from .transition import transition

#: A jump takes some thirty solves to locate, so it is not sought in larger models.
_MOST_SITES = 5000


def jump_temperature(system: System) -> float | None:
    """Where order sets in by a jump in the model's own box, if it does."""
    found = transition(Model.without_field(system))
    return system.units.reciprocal(found.beta) if found.first_order else None


def _jump_notes(system: System, instability: float) -> list[str]:
    if system.sites.count > _MOST_SITES:
        scale = system.recipe.coupling().row_sum * system.moments.max() ** 2 or 1.0
        if not Model.without_field(system, 50 / scale).may_jump:
            return []
        return ["This spin may order abruptly, at a higher temperature than this instability."]
    if (jump := jump_temperature(system)) is None or jump <= instability:
        return []
    at = f"T = {jump:.4g} {system.units.temperature}".strip()
    return [f"Order sets in abruptly, by a jump at {at}, while disorder is still locally stable."]


def ordering(scenario: Scenario | Values) -> Ordering:
    """The temperature and the wavevector at which the disordered state turns unstable in no field.

    An endless crystal's whole zone is searched, so this finds orders that its box cannot hold.
    Any other model gives its own instability, and the strongest wave in that pattern.

    Parameters
    ----------
    scenario : Scenario
        The model. Its temperature and its field play no part.

    Returns
    -------
    temperature : float
        In kelvin, or 1/β in reduced units. It is 0 if disorder never turns unstable.
    wavevector : array
        Cartesian, in radians per unit length.
    notes : list of str
        They say so if order sets in earlier by a jump, or if the box cannot hold it.

    Examples
    --------
    >>> import mfcore
    >>> round(mfcore.theory.ordering(mfcore.load("europium-oxide")).temperature, 1)
    83.9
    """
    values = freeze(scenario)
    system = system_of(values)
    temperature, wavevector, notes = first_wave(system)
    more = [*unfelt_bonds(values, system.sites), *_jump_notes(system, temperature)]
    return Ordering(temperature, wavevector.copy(), notes + more)
