"""Whether a liquid between electrodes orders by itself, and so has no ordinary ε."""

from functools import lru_cache

import numpy as np

from ..numerics.printing import number
from ..numerics.values import Values
from ..reciprocal.ordering import zone_of
from ..scenario import system_of
from ..system import System


def _bulk(values: Values) -> System:
    """The keys that the bulk does not depend on are reset, so that their sliders cost nothing."""
    by_site = values.moments, values.easy_axis, values.anisotropy_tensor, values.anisotropy
    if values.d_decay or any(isinstance(value, tuple | str) for value in (*by_site, values.spin_s)):
        return system_of(values)
    if values.shape[0] <= 2 and values.lattice == "cubic" and values.cell is None:
        values = values.changed(d_bulk=values.d_boundary)
    no_plates = values.changed(electrodes=False, electrode_gap=None, pinned="none")
    return system_of(no_plates.changed(shape=(1, 1, 1), periodic=True))


def polarisability(values: Values) -> float:
    """The growth of a uniform wave in the bulk: Clausius and Mossotti's (ε − 1)/(ε + 2)."""
    return _growth(_bulk(values), values.beta)


@lru_cache(maxsize=8)
def _growth(bulk: System, beta: float) -> float:
    return float(zone_of(bulk).growth(np.zeros((1, 3)), beta)[0])


def film_notes(values: Values) -> list[str]:
    if not values.electrodes:
        return []
    cure = "Use a smaller moment (d_bulk), a larger spacing or a higher temperature."
    if (growth := polarisability(values)) >= 1:
        return [
            f"This liquid is past the polarisation catastrophe: (ε − 1)/(ε + 2) would be "
            f"{number(growth, 3)}, and it must be under 1. It orders by itself, and has no ε. "
            f"{cure}"
        ]
    zone = zone_of(_bulk(values))
    if len(zone.unit_cell.sites) <= 16 and zone.onset.beta <= values.beta:
        return [
            "On this lattice the bulk orders in antiparallel rows or sheets, which a liquid does "
            f"not, and the answer may depend on the box's width. {cure}"
        ]
    return []
