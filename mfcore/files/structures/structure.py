"""A crystal with all its atoms, as a file gives it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from ...numerics.arrays import Array

#: The most atoms in a cell, with those that carry no spin.
MOST_ATOMS = 20_000


class Site(NamedTuple):
    #: The names that the file gives it, as in Fe1. A shared site has several.
    labels: tuple[str, ...]
    #: The share of each element.
    shares: tuple[tuple[str, float], ...]

    @classmethod
    def of(cls, label: str, element: str, share: float = 1.0) -> "Site":
        return cls((label,), ((element, share),))

    @property
    def elements(self) -> str:
        return "/".join(element for element, _ in self.shares)


@dataclass
class Structure:
    #: The cell's vectors as rows, in Å.
    vectors: Array
    #: Fractional, a row for each of `sites`.
    positions: Array
    sites: list[Site]
    #: How far the rounding of the file's numbers may have moved `positions`, and the vectors'
    #: scalar products.
    position_errors: Array
    metric_errors: Array
    #: The labels of the sites that the file gives a moment.
    with_moments: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def composition(self) -> dict[str, float]:
        """The atoms of each element in the cell, in the file's order."""
        atoms: dict[str, float] = {}
        for site, count in Counter(self.sites).items():
            for element, share in site.shares:
                atoms[element] = atoms.get(element, 0) + count * share
        return atoms
