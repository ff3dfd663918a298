"""The fewest sites that are proved to hold the global minimum. See docs/methods/sweeps.md.

Sites are sorted into classes, so that those of a class have the same spin, moment and field, and
the same total coupling to each class. The lowest state is the same throughout each class if

- the paper's argument holds, as its solution is unique; or
- J is isotropic, no bond within a class is negative, the bonds between two classes all have one
  sign, and the classes that are coupled form no loop. F is then at least an average of the folded
  F over choices of one site from each class. That covers a ferromagnet and a bipartite magnet,
  whatever their spins and their field.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..couplings import Coupling
from ..model import Model
from ..model.folding import Folding
from ..numerics.arrays import Array, Indices, peak
from .flips import signed_parts

#: The most classes that are sought, and the most numbers in the probes of their couplings.
_MOST_CLASSES, _MOST_PROBED = 256, 2**22
#: Sums of couplings that agree to this, relative to the largest, count as equal.
_ALIKE = 2e-14


def _split(classes: Indices, values: Array, tolerance: float) -> Indices:
    """Finer classes, within each of which `values` agree."""
    order = np.lexsort((values, classes))
    apart = (np.diff(classes[order]) != 0) | (np.diff(values[order]) > tolerance)
    finer = np.zeros_like(classes)
    finer[order[1:]] = np.cumsum(apart)
    return finer


def label_classes(model: Model) -> Indices:
    """Sites with the same moment, field and spin."""
    rows = [model.moments[None], model.field, model.field_pattern, *model.spin.labels()]
    classes = np.zeros(model.sites.count, np.intp)
    for row in np.vstack(rows):
        if row.min() < row.max():
            classes = _split(classes, row, _ALIKE * peak(row))
    return classes


def _refined(classes: Indices, coupling: Coupling, most: int) -> Indices | None:
    """The coarsest classes within these that an isotropic J cannot tell apart, if they are few."""
    rng = np.random.default_rng(0)
    while (count := int(classes.max()) + 1) <= most:
        probe = rng.uniform(1, 2, count)[classes]
        classes = _split(classes, coupling(probe[None])[0], _ALIKE * coupling.row_sum)
        if classes.max() + 1 == count:
            return classes
    return None


def _links(coupling: Coupling) -> sparse.coo_array | None:
    links = coupling.links()
    return None if links is None else links.tocoo()


def _is_enough(classes: Indices, links: sparse.coo_array) -> bool:
    """The second condition of this module."""
    count = int(classes.max()) + 1
    pairs = count * classes[links.row] + classes[links.col]
    positive, negative = (
        np.bincount(pairs[signed], minlength=count**2).reshape(count, count) > 0
        for signed in (links.data > 0, (links.data < 0) & (links.row != links.col))
    )
    if negative.diagonal().any() or (positive & negative).any():
        return False
    coupled = (positive | negative) & ~np.eye(count, dtype=bool)
    while (leaves := coupled.sum(axis=0) == 1).any():
        coupled[leaves] = coupled[:, leaves] = False
    return not coupled.any()


def _common_classes(
    models: Sequence[Model], couplings: Sequence[Coupling], classes: Indices, most: int
) -> Indices | None:
    for model in models:
        classes = _split(classes, label_classes(model).astype(float), 0.5)
    while True:
        count = classes.max()
        for coupling in couplings:
            if (finer := _refined(classes, coupling, most)) is None:
                return None
            classes = finer
        if len(couplings) == 1 or classes.max() == count:
            return classes


def monotone_cell(models: Sequence[Model], axis: Array) -> Folding:
    """For models to which the paper's argument applies along `axis`."""
    count = models[0].sites.count
    couplings = [one.along(axis) for one in dict.fromkeys(model.coupling for model in models)]
    most = min(_MOST_CLASSES, _MOST_PROBED // count, 2 * count // 3)
    start = np.zeros(count, np.intp)
    classes = _common_classes(models, [one for one in couplings if one], start, most)
    return Folding.none(count, axis) if classes is None else Folding(classes, axis)


def smallest_cell(models: Sequence[Model]) -> Folding:
    """One folding that is enough for all these models, which have the same sites."""
    count = models[0].sites.count
    couplings = list(dict.fromkeys(model.coupling for model in models))
    whole, start = Folding.none(count), np.zeros(count, np.intp)
    if count == 1 or not all(one.isotropic for one in couplings):
        return whole
    most = min(16, count // 2)
    if (classes := _common_classes(models, couplings, start, most)) is None:
        return whole
    if classes.max() == 0 and all(one.nonnegative for one in couplings):
        return Folding(classes)
    links = [some for one in couplings if (some := _links(one)) is not None]
    if len(links) < len(couplings):
        return whole
    if not all(_is_enough(classes, some) for some in links):
        most_negative = min(links, key=lambda some: some.data.min(initial=0.0))
        kept, flipped = signed_parts(most_negative, own_bonds=False)
        sides = (kept > flipped).astype(np.intp)
        classes = _common_classes(models, couplings, sides, most)
        if classes is None or not all(_is_enough(classes, some) for some in links):
            return whole
    return Folding(classes)
