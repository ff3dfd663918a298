"""The unit of each number in a result, where the scenario has physical units."""

import re
from collections.abc import Iterable

from ..scenario import UNITS

#: A unit, in terms of the fields of `Units` → the keys, fields and columns that have it
_QUANTITIES = {
    "{length}": "x y z positions spacing electrode_gap kernel_range source_width "
    "position separation dead_layer",
    "{moment}": "moment moments polarization m error_bound magnetisation absolute_magnetisation "
    "order order_parameter d_bulk d_boundary",
    "{field}": "field",
    "{moment}/({field})": "susceptibility",
    "{temperature}": "temperature ordering_temperature",
    "{energy}": "free_energy lower_bound anisotropy shells",
    "1/{energy}": "beta",
    "1/{length}": "ordering_wavevector",
    "{field}·nm": "potential voltage",
    "μF/cm²": "capacitance",
    "kB": "entropy heat_capacity",
}
_UNIT_OF = {name: unit for unit, names in _QUANTITIES.items() for name in names.split()}


def units_of(names: Iterable[str], system: str) -> dict[str, str]:
    """The unit of each of `names` that has one. An error has that of its quantity."""
    if system == "reduced":
        return {}
    words = UNITS[system]._asdict()
    found = {name: _UNIT_OF.get(re.sub(r"\d*(_error|\[.*)?$", "", name)) for name in names}
    spelled = {name: unit.format(**words) for name, unit in found.items() if unit}
    return {name: unit.replace("(T)", "T").replace("/nm·nm", "") for name, unit in spelled.items()}


def in_words(units: dict[str, str]) -> str:
    """As in "x, y in Å; field in T"."""
    return "; ".join(
        f"{', '.join(name for name in units if units[name] == unit)} in {unit}"
        for unit in dict.fromkeys(units.values())
    )
