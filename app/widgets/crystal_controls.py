"""The controls of crystals and physical units, for the models that have them."""

from collections.abc import Iterator
from copy import copy
from typing import Any

import numpy as np

from mfcore import Scenario
from mfcore.geometry.cells import LATTICES
from mfcore.numerics.arrays import Array
from mfcore.scenario import UNITS
from mfcore.scenario.parameters import Real

from ..session.state import ALL_KEYS, PageState
from .controls import Control, Menu, Slider, key_control

#: key → its kind of unit, and its slider's range in magnetic and in electric units
_PHYSICAL = {
    "d_bulk": ("moment", (0, 12), (0, 4)),
    "d_boundary": ("moment", (0, 12), (0, 4)),
    "spacing": ("length", (2, 12), (2, 12)),
    "anisotropy": ("energy", (-5, 5), (-50, 50)),
}
_SUBSCRIPTS = "₁₂₃₄"


def in_units(scenario: Scenario, name: str) -> str:
    """The name of a key's control, which tells its unit if it has one."""
    physical = scenario.units != "reduced" and name in _PHYSICAL
    return f"unit:{name}:{scenario.units}" if physical else name


def _chirality(bonds: list[Any] | None) -> float:
    """The largest entry of the bonds' antisymmetric parts."""
    matrices = [np.array(row[3]) for row in bonds or () if isinstance(row[3], list)]
    return max((float(np.abs(j - j.T).max()) / 2 for j in matrices), default=0.0)


def used_keys(scenario: Scenario) -> Iterator[str]:
    """Knobs that this model turns on, and so belong on the first screen."""
    shells = range(min(len(scenario.shells or ()), len(_SUBSCRIPTS)))
    yield from (f"shell:{k}:{scenario.units}" for k in shells if np.ndim(scenario.shells[k]) == 0)
    yield from ["chirality"] * (_chirality(scenario.bonds) > 0)


def lattice_changes(name: str) -> dict[str, Any]:
    """A box of about a hundred sites of a named lattice."""
    cell = LATTICES[name]
    assert cell is not None
    axes = len(cell.vectors)
    side = 6 if axes == 2 else round((130 / len(cell.basis)) ** (1 / 3))
    return {"lattice": name, "shape": [side] * axes}


def key_in_units(name: str, units: str, label: str | None = None) -> Any:
    """A key's declaration, with the range and the unit that its slider has in these units."""
    key: Any = copy(ALL_KEYS[name])
    key.label = label or key.label
    if units != "reduced":
        kind, magnetic, electric = _PHYSICAL[name]
        key.softbounds = magnetic if units == "magnetic" else electric
        key.label += f" ({getattr(UNITS[units], kind)})"
    return key


def _shell(state: PageState, k: int, units: str) -> Control:
    unit = UNITS[units].energy
    label = f"J{_SUBSCRIPTS[k]}" + f" ({unit})" * bool(unit)
    rank = ("nearest", "second", "third", "fourth")[k]
    doc = f"The exchange between {rank} neighbours, in H = −Σ J s·s′ with each pair once."
    doc += " A negative one makes them oppose each other."
    key = Real(0.0, label, doc, (-1e30, 1e30), (-2, 2))
    key.name = f"shell-{k + 1}"

    def write(value: Any) -> None:
        state.change(shells=[value if n == k else j for n, j in enumerate(state["shells"])])

    return Slider(key, lambda: state["shells"][k], write)


def _twist(state: PageState) -> Control:
    doc = "Scales the antisymmetric, Dzyaloshinskii–Moriya part of every bond."
    key = Real(1.0, "Chiral exchange D", doc, (1e-9, 1e9), (0.05, 3), log=True)
    key.name = "chirality"

    def write(size: Any) -> None:
        with state.noticing():
            factor = key.clean(size) / _chirality(state["bonds"])

            def scaled(j: Array) -> Any:
                return ((j + j.T) / 2 + factor * (j - j.T) / 2).round(12).tolist()

            state.change(bonds=[[*row[:3], scaled(np.array(row[3]))] for row in state["bonds"]])

    return Slider(key, lambda: float(f"{_chirality(state['bonds']):.6g}"), write)


def _units(state: PageState) -> Control:
    key: Any = ALL_KEYS["units"]
    doc = f"{key.doc} The numbers are kept, and read in the new units."
    return Menu(
        key.label,
        doc,
        {k: k for k in key.objects},
        lambda: state["units"],
        lambda units: state.change(units=units),
    )


def crystal_control(state: PageState, name: str) -> Control | None:
    match name.split(":"):
        case ["unit", key, units]:
            return key_control(
                state, key_in_units(key, units, "Moment" if key == "d_bulk" else None)
            )
        case ["shell", k, units]:
            return _shell(state, int(k), units)
        case ["chirality"]:
            return _twist(state)
        case ["units"]:
            return _units(state)
    return None
