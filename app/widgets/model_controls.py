"""Which keys of a scenario apply, and the controls for those that are not one plain value."""

from collections.abc import Iterator
from copy import copy
from typing import Any

from mfcore import Scenario
from mfcore.host.keys import Whole, freeze
from mfcore.host.models import COUPLINGS, Sites, spin_space

from ..plots.style import button
from ..session.state import ALL_KEYS, PageState
from .controls import Control, Menu, Slider, control, key_control

_LONGEST = {1: 1000, 2: 256, 3: 48}
_USUAL_SHAPES = {1: [100], 2: [20, 10], 3: [8, 6, 6]}
#: What a list is replaced by when it is cleared.
_LISTS: dict[str, tuple[str, dict[str, Any]]] = {
    "field": ("Use one field everywhere", {"field": ALL_KEYS["field"].default}),
    "moments": ("Drop the moments by site", {"moments": None}),
    "edges": ("Drop the graph's edges", {"edges": None, "coupling": "nearest", "labels": None}),
    "positions": ("Put the sites on a chain", {"positions": None, "labels": None}),
}


def main_keys(scenario: Scenario) -> Iterator[str]:
    yield from ("beta", "field")
    if scenario.positions is None and scenario.edges is None:
        yield from (f"size:{axis}:{len(scenario.shape)}" for axis in range(len(scenario.shape)))
    if scenario.moments is None and scenario.edges is None:
        yield from ("d_bulk", "d_boundary")
    elif scenario.moments is None:  # a graph has no ends
        yield "moment"
        yield from ["clear:d_boundary"] * (scenario.d_boundary != scenario.d_bulk)
    yield from (f"clear:{name}" for name in _LISTS if isinstance(getattr(scenario, name), list))


def more_keys(scenario: Scenario) -> Iterator[str]:
    regular = scenario.positions is None
    yield "spin"
    yield from {"sphere": ["dim"], "clock": ["states"]}.get(scenario.spin, [])
    if regular and scenario.edges is None:
        yield "axes"
        yield from (f"ends:{axis}" for axis in range(len(scenario.shape)))
    yield from ("coupling:graph" if scenario.edges is not None else "coupling:kernel", "strength")
    for name in COUPLINGS[scenario.coupling].keys:
        if name != "edges" and (regular or name != "spacing"):
            yield name
    spin = spin_space(scenario.spin, scenario.dim, scenario.states)
    if not spin.turnable:
        yield "field_axes"
    elif spin.components > 1 or scenario.field_angle:
        yield "field_angle"
    if scenario.source:
        yield from ("source", "source_width", "source_position")
    if scenario.moments is None and scenario.edges is None:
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


def _flags(scenario: Scenario) -> list[bool]:
    return list(Sites.of(freeze(scenario)).periodic)


def _plain(flags: list[bool]) -> bool | list[bool]:
    return flags[0] if len(set(flags)) == 1 else flags


def _resize(state: PageState, **values: Any) -> None:
    state.change(**values)
    if state.notices and any(isinstance(state[name], list) for name in _LISTS):
        hint = "Values by site fit only this lattice. A button under the sliders drops them."
        state.notices = [*state.notices, hint]


def _size(state: PageState, axis: int, axes: int) -> Control:
    label = "Size" if axes == 1 else f"Size along {'xyz'[axis]}"
    doc = f"The number of sites along {'xyz'[axis]}."
    key = Whole(1, label, doc, (1, 10**9), (1, _LONGEST[axes]), log=True)
    key.name = f"size-{'xyz'[axis]}"

    def write(size: Any) -> None:
        _resize(state, shape=[size if k == axis else n for k, n in enumerate(state["shape"])])

    return Slider(key, lambda: state["shape"][axis], write)


def _axes(state: PageState) -> Control:
    def write(axes: int) -> None:
        flags = (_flags(state.scenario) * 3)[:axes]
        _resize(state, shape=_USUAL_SHAPES[axes], periodic=_plain(flags), site=None)

    choices = {"chain (1D)": 1, "plane (2D)": 2, "slab (3D)": 3}
    return Menu("Lattice", "The number of axes.", choices, lambda: len(state["shape"]), write)


def _ends(state: PageState, axis: int) -> Control:
    def write(periodic: bool) -> None:
        flags = [periodic if k == axis else flag for k, flag in enumerate(_flags(state.scenario))]
        state.change(periodic=_plain(flags))

    doc, choices = "A periodic axis closes on itself.", {"open": False, "periodic": True}
    return Menu(f"Ends in {'xyz'[axis]}", doc, choices, lambda: _flags(state.scenario)[axis], write)


def _coupling(state: PageState, graph: bool) -> Control:
    """A graph comes with a file of edges, and goes when they are dropped."""
    key: Any = copy(ALL_KEYS["coupling"])
    key.objects = [name for name, kind in COUPLINGS.items() if kind.uses_edges == graph]
    key.doc += " For a graph, load its edges under Share and files."
    return key_control(state, key)


def _pinned(state: PageState) -> Control:
    def write(kind: str) -> None:
        wall = int((Sites.of(freeze(state.scenario)).layers() == 0).sum())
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


class _Clear(Control):
    def __init__(self, state: PageState, name: str) -> None:
        label, values = _LISTS.get(name, ("Give every site this moment", {}))

        def clear() -> None:
            also = {
                "positions": {"shape": [state.scenario.sites]},
                "d_boundary": {"d_boundary": state["d_bulk"]},
            }
            state.change(**values, **also.get(name, {}))

        super().__init__(lambda: None, lambda value: None)
        self.widgets = [button(label, clear, sizing_mode="stretch_width", margin=(4, 0))]

    def _show(self, value: Any) -> None:
        """A button has no value."""


def model_control(state: PageState, name: str) -> Control:
    match name.split(":"):
        case ["size", axis, axes]:
            return _size(state, int(axis), int(axes))
        case ["ends", axis]:
            return _ends(state, int(axis))
        case ["clear", listed]:
            return _Clear(state, listed)
        case ["moment"]:
            return _moment(state)
        case ["axes"]:
            return _axes(state)
        case ["coupling", kind]:
            return _coupling(state, kind == "graph")
        case ["pinned"]:
            return _pinned(state)
    return control(state, name)
