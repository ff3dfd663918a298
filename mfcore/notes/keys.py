"""Sentences on a model that is allowed, but probably not what was meant. Each names the cure."""

from collections.abc import Iterator

import numpy as np

from ..couplings import COUPLINGS
from ..couplings.truncation import lost_share
from ..geometry.neighbours import nearest_shell
from ..geometry.sites import Sites
from ..numerics.arrays import peak
from ..numerics.values import Values
from ..scenario import DEFAULTS
from ..scenario.ions import easy_axes, space_of
from ..scenario.reading import has_ends, sites_of, system_of
from .shells import shell_notes

_NOTICEABLE = 0.01


def doubts(s: Values) -> list[str]:
    sites = sites_of(s)
    checks = (
        _heavy_ends,
        _noisy_shell,
        _short_axes,
        _lost_bonds,
        _cut_sums,
        _lone_sites,
        unfelt_bonds,
        shell_notes,
    )
    return [sentence for check in checks for sentence in check(s, sites)]


def _heavy_ends(s: Values, sites: Sites) -> Iterator[str]:
    unmeant = s.d_boundary != s.d_bulk and s.d_boundary in (DEFAULTS["d_boundary"], 2 * s.d_bulk, 1)
    if s.moments is not None or not unmeant or not has_ends(s, sites):
        return
    if s.positions is not None:
        where = "Of your own sites, those with the least and the greatest x"
    elif s.edges is not None:
        where = "A graph has no ends, yet its first and last sites"
    elif s.units != "reduced":
        where = "The first and last layers"
    elif sites.periodic[0]:
        where = "The first axis is periodic, so it has no ends, yet its first and last layers"
    elif s.coupling in ("nearest", "shells", "bonds") and s.d_boundary == DEFAULTS["d_boundary"]:
        where = "As in the paper's chain, the first and last layers"
    else:
        return
    yield (
        f"{where} have the moment d_boundary = {s.d_boundary:g}, and the rest {s.d_bulk:g}. "
        f"For uniform moments, set d_boundary = {s.d_bulk:g}."
    )


def _noisy_shell(s: Values, sites: Sites) -> Iterator[str]:
    if s.coupling != "nearest" or s.positions is None:
        return
    shell = nearest_shell(sites)
    lone = sites.count - len(np.union1d(shell.first, shell.second))
    if sites.count < 2 or (shell.clean and not lone):
        return
    bonds = f"{len(shell.first):,} bond{'s' * (len(shell.first) != 1)}"
    sizes = f"{shell.shortest:.4g}" + f" to {shell.longest:.4g}" * (not shell.clean)
    lead = "The nearest neighbours were taken as"
    if not shell.found:
        lead = "The distances between the sites show no clear shell, so there are only"
    left = f"; {lone:,} of the {sites.count:,} sites have none" * bool(lone)
    yield f"{lead} {bonds} of length {sizes}{left}. To choose the bonds yourself, give edges."


def _short_axes(s: Values, sites: Sites) -> Iterator[str]:
    if s.edges is not None or sites.endless or sites.cell:
        return
    for name, n, wraps in zip("xyz", sites.shape, sites.periodic, strict=False):
        if wraps and n <= 2 and (n == 2 or s.periodic is not True or sites.count == 1):
            fault = "halves the coupling along it" if n == 2 else "has no coupling along it"
            yield (
                f"The periodic axis {name} has length {n}, which {fault}, as each pair counts "
                'once. Make shape 3 or more there, or set images = "all".'
            )


def _lost_bonds(s: Values, sites: Sites) -> Iterator[str]:
    if sites.endless or not any(sites.periodic) or (s.coupling == "nearest" and sites.regular):
        return
    bonds = system_of(s).recipe.bonds()
    if bonds is not None and (lost := float((1 - bonds.shares(sites)).sum())) > 1e-9:
        yield (
            f"The periodic box is so short that {lost / len(bonds.first):.0%} of the bonds are "
            'lost, as each pair counts once. Use a larger shape, or set images = "all".'
        )


def _cut_sums(s: Values, sites: Sites) -> Iterator[str]:
    if not any(sites.periodic) or sites.endless:
        return
    names = {s.coupling: s.strength} | ({"dipolar": s.dipolar} if s.dipolar else {})
    for name in names:
        if names[name] and COUPLINGS[name].long_range:
            yield from _cut_sum(s, sites, name)


def _cut_sum(s: Values, sites: Sites, name: str) -> Iterator[str]:
    kind, power = COUPLINGS[name], {"dipolar": 3.0, "power": s.exponent}.get(name)
    if power == 0:  # all pairs alike
        return
    if power is not None and power <= sum(sites.periodic):
        cure = 'set images = "all"' if kind.directional else "use a larger exponent"
        yield (
            f"The sum of 1/r^{power:g} over the periodic axes does not converge, and is cut at the "
            f"nearest image, so the answer depends on the box. For an endless crystal, {cure}."
        )
        return

    def falloff(squared: np.ndarray) -> np.ndarray:
        if power is not None:
            return (squared / sites.spacing**2) ** (-power / 2)
        reach = squared / s.kernel_range**2
        return np.exp(-reach / 2 if name == "gaussian" else -np.sqrt(reach))

    if (lost := lost_share(sites, falloff, power)) >= _NOTICEABLE:
        yield (
            f"The long-range sum is cut at the nearest image, which leaves it about {lost:.0%} "
            'below an endless lattice\'s. Set images = "all", or use a larger shape.'
        )


def _lone_sites(s: Values, sites: Sites) -> Iterator[str]:
    """Sites before the first that an edge names, or after the last, are most often a miscount."""
    if not s.edges:
        return
    ends = np.array(s.edges)[:, :2]
    first, last = int(ends.min()), int(ends.max())
    present = np.ones(sites.count, bool) if s.moments is None else np.array(s.moments) > 0
    if first > 0 and present[0]:
        yield "Site 0 has no edge. Edges count sites from 0: if yours count from 1, subtract 1."
    elif s.positions is None and present[last + 1 :].any():
        yield (
            f"The edges name no site after {last}, yet there are {sites.count:,} sites. "
            f"To leave out the uncoupled ones, set shape = [{last + 1}]."
        )


def unfelt_bonds(s: Values, sites: Sites) -> Iterator[str]:
    """Spins of one or two components miss a part of each matrix, which may be the main one."""
    matrices = np.array([row[3] for row in s.bonds or () if isinstance(row[3], tuple)])
    if not len(matrices) or (components := space_of(s).components) > 2:
        return
    axes = easy_axes(s, sites.count) if components == 1 else None
    if axes is not None and np.ptp(axes, axis=1).any():
        return
    felt = matrices[:, :components, :components]
    if axes is not None:
        felt = axes[:, 0] @ matrices @ axes[:, 0]
    if peak(felt) >= peak(matrices) / 2:
        return
    if components == 2:
        yield (
            "XY spins lie in the xy plane, so they do not feel the largest entries of these bonds. "
            'Use spin = "heisenberg", or turn the matrices.'
        )
        return
    strongest = np.eye(3, dtype=int)[np.abs(matrices).max(axis=0).diagonal().argmax()].tolist()
    yield (
        f"Ising spins lie along {'x' if axes is None else 'their easy_axis'}, so they do not feel "
        f"the largest entries of these bonds. To turn them, set easy_axis = {strongest}."
    )
