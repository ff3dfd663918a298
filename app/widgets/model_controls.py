"""Which keys of a scenario apply, and the controls for those that are not one plain value."""

from collections.abc import Iterable, Iterator
from copy import copy
from functools import partial
from math import prod
from typing import Any

from mfcore import Scenario
from mfcore.couplings import COUPLINGS
from mfcore.geometry.cells import LATTICES
from mfcore.scenario import freeze, space_of
from mfcore.scenario.parameters import Whole
from mfcore.scenario.reading import has_ends, sites_of
from mfcore.spins import SPINS

from ..session.state import ALL_KEYS, Done, PageState
from .conditions import THERMOMETER, FieldSlider, ThermometerSwitch, heat_key, temperature_slider
from .controls import Action, Control, Menu, Slider, control, key_control
from .crystal_controls import (
    crystal_control,
    in_units,
    lattice_changes,
    used_keys,
)
from .ion_controls import by_ion, ion_control, ions_alike, spin_changes, spin_keys
from .names import named

_LONGEST = {1: 1000, 2: 256, 3: 48}
_USUAL_SHAPES = {1: [100], 2: [20, 10], 3: [8, 6, 6]}
#: What a list is replaced by when it is cleared.
_LISTS: dict[str, tuple[str, dict[str, Any]]] = {
    "field": ("Use one field everywhere", {"field": ALL_KEYS["field"].default}),
    "moments": ("Drop the moments by site", {"moments": None}),
    "edges": ("Drop the graph's edges", {"edges": None, "coupling": "nearest", "labels": None}),
    "positions": ("Put the sites on a chain", {"positions": None, "labels": None}),
}


def _has_ends(scenario: Scenario) -> bool:
    values = freeze(scenario)
    return scenario.edges is None and has_ends(values, sites_of(values))


def main_keys(scenario: Scenario) -> Iterator[str]:
    yield from (heat_key(scenario), f"field:{scenario.units}")
    if scenario.positions is None and scenario.edges is None:
        axes, basis = len(scenario.shape), scenario.sites // prod(scenario.shape)
        yield from (f"size:{axis}:{axes}:{basis}" for axis in range(axes))
    if scenario.moments is None and _has_ends(scenario):
        yield from (in_units(scenario, name) for name in ("d_bulk", "d_boundary"))
    elif scenario.moments is None and scenario.edges is None:
        yield "moment" if scenario.units == "reduced" else in_units(scenario, "d_bulk")
    elif scenario.moments is None:
        yield "moment"
        yield from ["clear:d_boundary"] * (scenario.d_boundary != scenario.d_bulk)
    yield from by_ion(scenario, "moments")
    yield from used_keys(scenario)
    listed = [name for name in _LISTS if isinstance(getattr(scenario, name), list)]
    yield from (
        f"clear:{name}" for name in listed if name != "moments" or not by_ion(scenario, name)
    )


def more_keys(scenario: Scenario) -> Iterator[str]:
    regular = scenario.positions is None
    yield "spin"
    yield from spin_keys(scenario)
    if regular and scenario.edges is None and not scenario.electrodes:
        yield "axes:own" if scenario.cell or scenario.basis else "axes:named"
        yield from (f"ends:{axis}" for axis in range(len(scenario.shape)))
        yield from ["images"] * any(_flags(scenario))
    listed = "edges" if scenario.edges is not None else "bonds" if scenario.bonds else ""
    yield from (f"coupling:{listed}", "strength")
    spin = space_of(scenario)
    names = [*COUPLINGS[scenario.coupling].keys]
    if spin.spatial and (scenario.dipolar or scenario.coupling != "dipolar"):
        names += ["dipolar", *["spacing"] * bool(scenario.dipolar)]
    for name in dict.fromkeys(names):
        if name != "edges" and (regular or name != "spacing"):
            yield in_units(scenario, name)
    yield from ["units"] * (
        scenario.units != "reduced" or scenario.lattice != "cubic" or bool(scenario.cell)
    )
    if not spin.turnable:
        yield from ["field_axes"] * ("field_axes" in SPINS[scenario.spin].keys)
    elif scenario.field_direction is not None:
        yield "field_direction"
    elif spin.components > 1 or scenario.field_angle:
        yield "field_angle"
    if scenario.source:
        yield from ("source", "source_width", "source_position")
    if scenario.moments is None and _has_ends(scenario):
        yield "d_decay"
    yield "pinned"
    yield from {
        "uniform": ["pinned_width"],
        "gaussian": ["pinned_width", "pinned_sigma"],
        "given": ["pinned_angles"],
    }.get(scenario.pinned, [])
    yield "samples"
    if spin.angular_grid(4) is not None and not spin.discrete:
        yield "grid_points"
    yield "seed"


def named_keys(scenario: Scenario, names: Iterable[str]) -> list[str]:
    """The model's controls with these names. T and β are both on offer for any model."""
    heat = "beta", f"temperature:{scenario.units}"
    return named(dict.fromkeys([*heat, *main_keys(scenario), *more_keys(scenario)]), names)


def _flags(scenario: Scenario) -> list[bool]:
    return list(sites_of(freeze(scenario)).periodic)


def _plain(flags: list[bool]) -> bool | list[bool]:
    return flags[0] if len(set(flags)) == 1 else flags


def _resize(state: PageState, **values: Any) -> None:
    state.change(**values)
    if state.notices and any(isinstance(state[name], list) for name in _LISTS):
        hint = "Values by site fit only this lattice. A button under the sliders drops them."
        state.notices = [*state.notices, hint]


def _change_lattice(state: PageState, **values: Any) -> None:
    """The paper's heavy ends are the default, but a textbook lattice or a ring has none."""
    heavy = ALL_KEYS["d_boundary"].default
    inherited = state["d_boundary"] == heavy != state["d_bulk"] and state["moments"] is None
    if not (inherited and _has_ends(state.scenario)):
        return state.change(**values)
    state.change(**values, d_boundary=state["d_bulk"])
    if not state.notices:
        said = "All sites now have the same moment. Raise End moment for the paper’s heavy ends."
        state.notices = [Done(said)]


def _size(state: PageState, axis: int, axes: int, basis: int) -> Control:
    label = ("Size" if basis == 1 else "Cells") + f" along {'xyz'[axis]}" * (axes > 1)
    doc = f"The number of {'sites' if basis == 1 else 'cells'} along {'xyz'[axis]}."
    longest = max(2, round(_LONGEST[axes] / basis ** (1 / axes)))
    key = Whole(1, label, doc, (1, 10**9), (1, longest), log=True)
    key.name = f"size-{'xyz'[axis]}"

    def write(size: Any) -> None:
        _resize(state, shape=[size if k == axis else n for k, n in enumerate(state["shape"])])

    return Slider(key, lambda: state["shape"][axis], write)


def _axes(state: PageState, own: bool) -> Control:
    def read() -> int | str:
        return (
            "own"
            if own
            else len(state["shape"])
            if state["lattice"] == "cubic"
            else state["lattice"]
        )

    def write(choice: int | str) -> None:
        values: dict[str, Any] = {"cell": None, "basis": None, "atoms": None, "site": None}
        values |= ions_alike(state.scenario)
        if isinstance(choice, int):
            values |= {"lattice": "cubic", "shape": _USUAL_SHAPES[choice]}
        else:
            values |= lattice_changes(choice)
        if state["easy_axis"] == "local":
            values["easy_axis"] = None
        if state["bonds"]:  # they belong to one lattice
            values |= {"coupling": "nearest", "bonds": None}
        flags = (_flags(state.scenario) * 3)[: len(values["shape"])]
        _resize(state, **values, periodic=_plain(flags))

    choices: dict[str, int | str] = {"chain (1D)": 1, "plane (2D)": 2, "slab (3D)": 3}
    choices |= {name: name for name, cell in LATTICES.items() if cell}
    if own:
        choices["your own cell"] = "own"
    return Menu("Lattice", "A cubic grid of one to three axes, or a crystal.", choices, read, write)


def _spin(state: PageState) -> Control:
    def write(name: str) -> None:
        state.change(**spin_changes(state.scenario, name))

    return key_control(state, ALL_KEYS["spin"], write)


def _ends(state: PageState, axis: int) -> Control:
    def write(periodic: bool) -> None:
        flags = [periodic if k == axis else flag for k, flag in enumerate(_flags(state.scenario))]
        change = partial(_change_lattice, state) if periodic and axis == 0 else state.change
        change(periodic=_plain(flags))

    doc, choices = "A periodic axis closes on itself.", {"open": False, "periodic": True}
    return Menu(f"Ends in {'xyz'[axis]}", doc, choices, lambda: _flags(state.scenario)[axis], write)


def _coupling(state: PageState, listed: str) -> Control:
    """Graphs and bonds come with files or links, so they are offered only where they are."""
    key: Any = copy(ALL_KEYS["coupling"])
    key.objects = [
        name
        for name, kind in COUPLINGS.items()
        if kind.uses_edges == (listed == "edges") and (name != "bonds" or listed)
    ]
    key.doc += " For a graph, load its edges from a file."

    def write(name: str) -> None:
        change = state.change if COUPLINGS[name].long_range else partial(_change_lattice, state)
        change(coupling=name, shells=[1, 0] if name == "shells" else None, bonds=None)

    return key_control(state, key, write)


def _pinned(state: PageState) -> Control:
    def write(kind: str) -> None:
        wall = int((sites_of(freeze(state.scenario)).layers() == 0).sum())
        angles = state["pinned_angles"]
        if kind == "given" and len(angles or []) != wall:
            angles = [0.0] * wall
        state.change(pinned=kind, pinned_angles=angles)

    key: Any = ALL_KEYS["pinned"]
    return Menu(key.label, key.doc, {k: k for k in key.objects}, lambda: state["pinned"], write)


def _moment(state: PageState) -> Control:
    key: Any = copy(ALL_KEYS["d_bulk"])
    key.label, key.doc = "Moment", "The dipole moment of every site."
    return Slider(key, lambda: state["d_bulk"], lambda d: state.change(d_bulk=d, d_boundary=d))


def _clear(state: PageState, name: str) -> Control:
    label, values = _LISTS.get(name, ("Give every site this moment", {}))

    def changes() -> dict[str, Any]:
        also = {
            "positions": {"shape": [state.scenario.sites]},
            "d_boundary": {"d_boundary": state["d_bulk"]},
        }
        return {**values, **also.get(name, {})}

    return Action(label, state, changes)


def model_control(state: PageState, name: str) -> Control:
    match name.split(":"):
        case ["temperature", units]:
            return temperature_slider(state, units)
        case ["field", units]:
            return FieldSlider(state, units)
        case [kind] if kind == THERMOMETER:
            return ThermometerSwitch(state)
        case ["size", axis, axes, basis]:
            return _size(state, int(axis), int(axes), int(basis))
        case ["ends", axis]:
            return _ends(state, int(axis))
        case ["clear", listed]:
            return _clear(state, listed)
        case ["moment"]:
            return _moment(state)
        case ["axes", kind]:
            return _axes(state, kind == "own")
        case ["spin"]:
            return _spin(state)
        case ["coupling", listed]:
            return _coupling(state, listed)
        case ["pinned"]:
            return _pinned(state)
    return ion_control(state, name) or crystal_control(state, name) or control(state, name)
