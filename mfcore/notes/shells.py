"""Sentences on shells and bonds that may not be the ones that were meant."""

from collections.abc import Iterator

import numpy as np

from ..couplings.bonds import bond_key
from ..geometry.shells import crystal_shells, separations
from ..geometry.sites import Sites
from ..numerics.values import Values
from ..scenario.shell_classes import classes_by_shell

#: Shells that are closer than this fraction of the first distance could be one that was rounded.
_NEAR = 0.025


def shell_notes(s: Values, sites: Sites) -> Iterator[str]:
    if s.bonds and (twice := len(s.bonds) - len({bond_key(*row[:3]) for row in s.bonds})):
        yield (
            f"{twice:,} of the bonds {'is' if twice == 1 else 'are'} listed in both directions, "
            "and each counts once. If your Hamiltonian sums over both, double J."
        )
    used = s.shells or (1.0,) * (s.coupling == "nearest")
    if used and (s.cell or s.basis):
        yield from _near_shells(sites, used)
        yield from _mixed_shells(s, sites, used)


def _near_shells(sites: Sites, used: tuple[float, ...]) -> Iterator[str]:
    *ends, ranks = crystal_shells(sites, len(used) + 1)
    lengths = np.linalg.norm(separations(sites, *ends), axis=1)
    distances = np.bincount(ranks, lengths) / np.bincount(ranks)
    given = [*used, 0.0]
    near = np.flatnonzero(np.diff(distances) < _NEAR * distances[0])
    for k in [k for k in near if given[k] != given[k + 1]][:3]:
        this, following = distances[k : k + 2]
        yield (
            f"Shell {k + 1}, at {this:.5g}, is nearly as far as shell {k + 2}, at {following:.5g}: "
            f"they are {following / this - 1:.2%} apart. If rounding split one shell, give cell "
            "and basis to six digits or more. If the gap is real, give each its J in shells."
        )


def _mixed_shells(s: Values, sites: Sites, used: tuple[float, ...]) -> Iterator[str]:
    *_, ranks = found = crystal_shells(sites, len(used))
    classes = classes_by_shell(s, sites, *found)
    counts = {k: classes[ranks == k].max() + 1 for k, J in enumerate(used) if J and np.ndim(J) == 0}
    for k, count in [(k, count) for k, count in counts.items() if count > 1][:3]:
        yield (
            f"Shell {k + 1} holds bonds of {count} classes that no symmetry relates, and all have "
            f"one J. To part them, make shells[{k}] a list of {count} numbers; `mfcore bonds` "
            "lists the classes."
        )
