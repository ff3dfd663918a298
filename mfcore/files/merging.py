"""A scenario with sites, edges or a crystal from files in place of its own."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..scenario import DEFAULTS, KEYS, UNITS, Scenario, overlaid
from ..scenario.numbering import FileEdges, Tie, tied
from .reading import Reading, counted, some
from .tables.columns import identity

#: What describes one set of sites, and means nothing for the next.
_OF_THE_SITES = ("shape", "positions", "moments", "labels", "periodic", "source")
_OF_A_CRYSTAL = ("lattice", "cell", "basis", "atoms", "images", "electrodes", "electrode_gap")
#: The lists that only one coupling takes.
_COUPLING_OF = {"edges": "graph", "shells": "shells", "bonds": "bonds"}


def _is_by_site(name: str, value: Any) -> bool:
    if name == "easy_axis":
        return value == "local" or np.ndim(value) == 2
    return name == "field" and isinstance(value, list)


def _without_sites(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: value
        for name, value in values.items()
        if name not in _OF_THE_SITES + _OF_A_CRYSTAL and not _is_by_site(name, value)
    }


def _around_a_crystal(own: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """An endless crystal in Å. A box of three axes stays, and so do the open faces of a film."""
    kept = _without_sites(own) | {"shape": [1, 1, 1], "periodic": True, "images": "all"}
    kept.pop("spacing", None)
    if kept.pop("edges", None) is not None:
        del kept["coupling"]
    if len(own.get("shape", ())) == 3 and "positions" not in own:
        kept["shape"] = own["shape"]
        if isinstance(own.get("periodic"), list):
            kept |= {k: own[k] for k in ("periodic", "electrodes", "electrode_gap") if k in own}
    kept.setdefault("units", "magnetic")
    dropped = [name for name in own if name not in kept]
    notes = [f"The crystal takes the place of the scenario's {some(dropped)}."] if dropped else []
    if "bonds" in kept:
        notes.append("The bonds refer to the crystal's sites, from 0 in the file's order.")
    return kept, notes


def _crystal_in_words(made: Scenario) -> str:
    closed = np.broadcast_to(made.periodic, 3)
    box = "open" if not closed.any() else "periodic" if closed.all() else "partly periodic"
    units = UNITS[made.units]
    return (
        f"The model is {'×'.join(map(str, made.shape))} cells, {box}"
        f"{' with all images' * (made.images == 'all' and bool(closed.any()))}, with {made.spin} "
        f"spins and {made.coupling} coupling, in {made.units} units"
        + (f": {', '.join(units[:5])}." if units.length else ".")
    )


def _as_in_their_file(scenario: Scenario) -> FileEdges:
    """The scenario's edges by their labels, which new sites may have in another order."""
    names: Any = list(map(identity, scenario.labels or ()))
    if not names or not all(isinstance(name, int) for name in names):
        return FileEdges(scenario.edges, scenario.labels or range(scenario.sites))
    ids = sorted(names)
    place = {name: k for k, name in enumerate(ids)}
    return FileEdges(([place[names[i]], place[names[j]], w] for i, j, w in scenario.edges), ids)


def _tie(own: dict[str, Any], given: dict[str, Any]) -> tuple[dict[str, Any], Tie]:
    """The keys that stay, and the tie. A lattice that cannot hold the edges gives way."""
    if {"positions", "shape", "cell"} & given.keys() or "positions" in own:
        return own, tied(own | given)
    with suppress(ValueError):
        tie = tied(own | given)
        # An earlier graph's size and labels say nothing of one with other ids.
        ids = set(map(str, given["edges"].ids)) if "labels" in own else None
        stale = tie.doubtful if ids is None else ids != set(own["labels"])
        if not (stale and "edges" in own):
            return own, tie
    own = _without_sites(own)
    return own, tied(own | given)


def merged(scenario: Scenario, *readings: Reading, changes: Mapping[str, Any] = {}) -> Reading:
    """The scenario's keys with those of the files, then with `changes`, and all that was read.

    What described the old sites is dropped, and the end layers lose their default doubling.
    """
    own = scenario.to_dict(defaults=False)
    loaded = {name: value for reading in readings for name, value in reading.items()}
    notes = [note for reading in readings for note in reading.notes]
    if "cell" in loaded:
        own, said = _around_a_crystal(own)
        notes += said
    if "positions" in loaded:
        own = _without_sites(own)
        if scenario.edges and "edges" not in loaded:
            own["edges"] = _as_in_their_file(scenario)
    given = {**loaded, **changes}
    for name, coupling in _COUPLING_OF.items():
        if "coupling" in given and KEYS["coupling"].clean(given["coupling"]) != coupling:
            own.pop(name, None)
    if "edges" in loaded and "shape" in changes and "edges" in own:
        own.pop("labels", None)
    if isinstance({**own, **given}.get("edges"), FileEdges):
        own, tie = _tie(own, given)
        given |= tie.keys
        notes.append(tie.reading)
    values = overlaid(own, given)
    if "cell" in loaded:
        notes.append(_crystal_in_words(Scenario(**values)))
    if (
        loaded
        and not {"cell", "lattice"} & values.keys()
        and "d_boundary" not in values
        and KEYS["moments"].clean(values.get("moments")) is None
    ):
        values["d_boundary"] = bulk = KEYS["d_bulk"].clean(values.get("d_bulk", DEFAULTS["d_bulk"]))
        notes.append(f"Every moment is {bulk:g}, as d_boundary is set to d_bulk.")
    if "edges" in loaded and values["edges"]:
        made = Scenario(**values)
        if alone := made.sites - len({site for edge in made.edges for site in edge[:2]}):
            notes.append(f"No edge reaches {counted(alone, 'site')} of the {made.sites:,}.")
    return Reading(values, notes)
