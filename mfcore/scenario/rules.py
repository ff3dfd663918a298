"""Rules that tie one key of a scenario to another."""

import math

import numpy as np

from ..couplings import COUPLINGS
from ..numerics.checks import refusal
from ..numerics.values import Values
from ..spins import SPINS
from . import limits
from .crystal_rules import check_cell, check_electrodes, check_exchange, check_field_direction
from .ions import check_count, check_spin, space_of
from .reading import site_count, sites_of


def check(scenario: Values) -> None:
    """Raise a ValueError if keys contradict each other or the model is too large."""
    count = site_count(scenario)
    basis = count // math.prod(scenario.shape) if scenario.positions is None else 1
    check_spin(scenario, count, basis)
    check_cell(scenario)
    _check_sizes(scenario)
    _check_spin(scenario)
    _check_coupling(scenario)
    sites, spin = sites_of(scenario), space_of(scenario)
    check_electrodes(scenario, sites, spin)
    check_exchange(scenario, sites, spin)
    check_field_direction(scenario, spin)


def _check_sizes(s: Values) -> None:
    count = site_count(s)
    components = space_of(s).components
    most = min(limits.SITES, limits.VALUES // components)
    if count > most:
        name = "shape" if s.positions is None else "positions"
        allowed = f"within the limit of {most:,} sites for {components}-component spins"
        raise refusal(name, getattr(s, name), allowed)
    if isinstance(s.field, tuple) and len(s.field) != count:
        raise refusal("field", s.field, f"one number for each of {count} sites, not {len(s.field)}")
    if s.moments is not None:
        repeats = s.positions is None and s.edges is None
        basis = count // math.prod(s.shape) if repeats else count
        check_count("moments", s.moments, len(s.moments), count, basis, "")
    flags = s.periodic if isinstance(s.periodic, tuple) else [s.periodic] * len(s.shape)
    if s.positions is not None and any(flags):
        raise refusal("periodic", s.periodic, "false with your own positions, which have no box")
    if s.positions is None and len(flags) != len(s.shape):
        raise refusal("periodic", s.periodic, f"one flag for each axis of shape {list(s.shape)}")
    if s.source:
        if s.positions is not None:
            raise refusal("source", s.source, "0 with your own positions: give a field a site")
        if len(s.source_position) < len(s.shape):
            raise refusal("source_position", s.source_position, "one fraction for each axis")
    if s.pinned == "given":
        wall = int((sites_of(s).layers() == 0).sum())
        if s.pinned_angles is None or len(s.pinned_angles) != wall:
            allowed = f"one angle for each of the {wall} sites of the first layer"
            raise refusal("pinned_angles", s.pinned_angles, allowed)


def _check_spin(s: Values) -> None:
    spin = space_of(s)
    if not (spin.turnable or "field_axes" in SPINS[s.spin].keys) and set(s.field_axes) != {1}:
        allowed = f"[1, 1, 1] for {s.spin}, whose field is a multiple of the identity; or use o3"
        raise refusal("field_axes", s.field_axes, allowed)
    if len(s.field_axes) != 3 and (spin.turnable or len(s.field_axes) != spin.components):
        raise refusal("field_axes", s.field_axes, "three numbers")
    if s.coupling == "dipolar" and not spin.spatial:
        raise ValueError(
            f"coupling = 'dipolar' is not allowed with spin = {s.spin!r}: a dipole is a vector in "
            "space, and this spin is not. Use the coupling power, nearest or graph"
        )
    if not spin.turnable and s.field_angle:
        allowed = f"0 for the frame {s.spin!r}, whose field is set by field_axes"
        raise refusal("field_angle", s.field_angle, allowed)
    if not spin.turnable and s.pinned not in ("none", "aligned"):
        allowed = f"none or aligned for the frame {s.spin!r}, as a turned frame is not diagonal"
        raise refusal("pinned", s.pinned, allowed)


def _check_coupling(s: Values) -> None:
    kind = COUPLINGS[s.coupling]
    if (s.edges is None) == kind.uses_edges:
        if s.edges is None:
            raise refusal("edges", None, "a list of [i, j, J] rows when coupling = 'graph'")
        raise refusal("coupling", s.coupling, "'graph' when edges are given")
    if s.edges:
        if len(s.edges) > limits.EDGES:
            raise refusal("edges", s.edges, f"within the limit of {limits.EDGES:,} edges")
        count = site_count(s)
        edges = np.asarray(s.edges)
        if (outside := np.maximum(edges[:, 0], edges[:, 1]) >= count).any():
            row = int(outside.argmax())
            allowed = f"between sites 0 to {count - 1}; shape or positions sets their number"
            raise refusal(f"edges[{row}]", s.edges[row], allowed)
    if s.positions is not None:
        if kind.continuum:
            raise refusal(
                "coupling", s.coupling, "another with your own positions: it needs a grid"
            )
        most = limits.DENSE_ROWS // (len(s.positions[0]) if kind.directional else 1)
        if kind.long_range and site_count(s) > most:
            allowed = f"within the limit of {most:,} sites for the coupling {s.coupling!r}"
            raise refusal("positions", s.positions, allowed)
