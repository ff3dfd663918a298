"""A physicist's name for each phase, or else a description of it."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...model import Model
from ...numerics.arrays import Array, Indices, lengths
from .orbits import class_count
from .results import PARAMAGNET
from .survey import Phase, Survey, has_long_period
from .symmetry import Symmetry
from .textures import Texture, periods, texture

#: A part of a state that is smaller than this, beside the rest, does not enter its name.
_SLIGHT = 1e-4


def _directions(vectors: Array) -> Array:
    """Orthonormal rows that span (components, sites)."""
    axes, sizes, _ = np.linalg.svd(vectors, full_matrices=False)
    return axes.T[sizes > _SLIGHT * sizes[0]]


def _has_net(m: Array) -> bool:
    return bool(np.linalg.norm(m.sum(axis=1)) > _SLIGHT * lengths(m).sum())


def _wave(found: Texture, m: Array, order: Array) -> str:
    if found.skyrmions:
        return "skyrmion lattice"
    if not found.single:
        return "several waves"
    if len(_directions(order)) == 1:
        return f"{'stripes' if len(_directions(m)) == 1 else 'fan'} of period {found.period}"
    axes = _directions(order)
    beside = m - axes.T @ (axes @ m)
    return "cone" if np.abs(beside).max() > _SLIGHT * np.abs(m).max() else "spiral"


def _within_cell(m: Array, in_field: bool) -> str:
    """Sites that were alike still are, so only the spins have chosen a direction."""
    axes = _directions(m)
    if len(axes) == 1 and ((axes @ m).min() >= 0 or (axes @ m).max() <= 0):
        return "ferromagnet"
    if len(axes) == 1:
        return "ferrimagnet" if _has_net(m) else "antiferromagnet"
    if in_field:
        return "canted"
    return "twisted" if _has_net(m) else "noncollinear antiferromagnet"


def _two_sublattices(symmetry: Symmetry, m: Array, order: Array, equal: Indices) -> str:
    sites, field = symmetry.model.sites, symmetry.fields[0]
    along = np.abs((order * field).sum(axis=0)).max() / lengths(order).max()
    if field.any() and len(_directions(m)) > 1:
        return "spin flop" if along < _SLIGHT else "biconical"
    if not field.any() and _has_net(m):
        return "ferrimagnet" if len(_directions(m)) == 1 else "canted antiferromagnet"
    if sites.per_cell == 1 and len(sites.shape) == 2 and all(sites.periodic):
        square = abs(np.dot(*sites.vectors())) < 1e-9 * sites.spacing**2
        if 1 in periods(equal, sites) or not square:
            return "stripes"
    return "antiferromagnet"


def _three_sublattices(m: Array, equal: Indices, alike: Indices) -> str:
    twins, directions = class_count(equal) == 2, len(_directions(m))
    if directions == 1:
        if twins:
            return "up-up-down"
        sizes = np.sort(lengths(m[:, np.unique(equal)]))
        return "up-zero-down" if sizes[0] < sizes[1] / 4 else "three unequal sublattices"
    if not _has_net(m):
        return "120° order"
    if directions == 3:
        return "umbrella"
    return "V state" if twins else "Y state" if class_count(alike) < 3 else "tilted Y state"


def _name(symmetry: Symmetry, phase: Phase) -> str:
    m, sites = phase.example, symmetry.model.sites
    order = symmetry.order(m[None])[0]
    if not order.any():
        return "ordered"
    if phase.texture:
        return _wave(phase.texture, m, order)
    equal, alike = symmetry.sublattices(m)
    ratio = class_count(equal) / class_count(symmetry.copies)
    if not symmetry.model.spin.arrow:
        return "ferromagnet" if ratio == 1 else f"{class_count(equal)} sublattices"
    if ratio == 1:
        return _within_cell(m, bool(symmetry.fields.any()))
    repeat = periods(equal, sites)
    if ratio == 2 and max(repeat) <= 2:
        return _two_sublattices(symmetry, m, order, equal)
    if class_count(equal) <= 3 and sorted(repeat)[-2:] == [3, 3]:
        return "three sublattices" if phase.degenerate else _three_sublattices(m, equal, alike)
    if max(repeat) > 2:
        return _wave(texture(m, order, sites), m, order)
    return f"{class_count(equal)} sublattices"


def state_name(model: Model, m: Array) -> str:
    """The name of one state of the free spins, given as whole vectors."""
    symmetry = Symmetry([model])
    (broken,) = symmetry.broken(m[None], np.array([_SLIGHT]))
    if broken == symmetry.unbroken:
        return PARAMAGNET
    if np.ptp(m, axis=1).max() < 1e-3 * np.abs(m).max():
        return "ferromagnet"
    if not (model.system.is_lattice and class_count(symmetry.copies) <= 4 * model.sites.per_cell):
        name = _within_cell(m, bool(model.field.any())) if model.spin.arrow else ""
        return name if name == "ferromagnet" else "ordered, with spins in several directions"
    found = None
    if has_long_period(symmetry, m):
        found = texture(m, symmetry.order(m[None])[0], model.sites)
    return _name(symmetry, Phase(broken, found, m))


def _direction(symmetry: Symmetry, phase: Phase) -> str:
    """Where the order lies, if that is along axes."""
    weights = np.square(symmetry.order(phase.example[None])[0]).sum(axis=1)
    used = "".join(x for x, w in zip("xyz", weights, strict=False) if w > 1e-8 * weights.sum())
    return {1: f" along {used}", 2: f" in the {used} plane"}.get(len(used), ", tilted")


def _period(symmetry: Symmetry, phase: Phase) -> str:
    if phase.texture:
        return f" of period {phase.texture.period}"
    repeat = periods(symmetry.sublattices(phase.example)[0], symmetry.model.sites)
    return f" of period {'×'.join(map(str, repeat))}"


def names_of(survey: Survey, phases: Iterable[Phase]) -> dict[Phase, str]:
    """No two phases get the same name."""
    namesakes = defaultdict(list)
    for phase in dict.fromkeys(phases):
        symmetric = phase is survey.paramagnet.whole
        namesakes[PARAMAGNET if symmetric else _name(survey.symmetry, phase)].append(phase)
    names: dict[Phase, str] = {}
    for name, group in namesakes.items():
        choices = [[""] * len(group)]
        choices += [[tell(survey.symmetry, one) for one in group] for tell in (_period, _direction)]
        choices += [
            [f" {k + 1}" if "period" not in name else f" ({k + 1})" for k in range(len(group))]
        ]
        endings = next(some for some in choices if len(set(some)) == len(group))
        names |= {phase: name + ending for phase, ending in zip(group, endings, strict=True)}
    return names
