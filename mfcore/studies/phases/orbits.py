"""Classes of equivalent sites, found by colour refinement.

A partition is an array that gives each site the first site of its class. Sites stay in one class
only while each of them is coupled equally to every class. Every symmetry of a model maps such
classes onto themselves, so this finds its orbits without listing a group that may be huge.
"""

from collections.abc import Callable

import numpy as np

from ...numerics.arrays import Array, Indices
from ...numerics.pacing import checkpoint

#: A linear map on one number a site, (..., sites), that commutes with the model's symmetries.
Links = Callable[[Array], Array]

#: The fingerprint of a partition into more classes than this leaves out how they are coupled.
_MOST_CLASSES = 32


def split(classes: Indices, values: Array, tolerance: Array | float) -> Indices:
    """`classes`, split wherever `values` differ: one partition for each row of `values`.

    `classes` is one partition for all the rows, or one for each.
    """
    keys = values + classes * (2 * np.ptp(values) + 1)
    order = np.argsort(keys, axis=1)
    rows = np.arange(len(values))[:, None]
    opens = np.ones(values.shape, bool)
    opens[:, 1:] = np.abs(np.diff(values[rows, order])) > np.reshape(tolerance, (-1, 1))
    opens[:, 1:] |= np.diff(np.broadcast_to(classes, values.shape)[rows, order]) != 0
    firsts = np.minimum.reduceat(order.ravel(), np.flatnonzero(opens))
    partitions = np.empty_like(order)
    partitions[rows, order] = firsts[opens.cumsum().reshape(values.shape) - 1]
    return partitions


def class_count(classes: Indices) -> int:
    return int(np.count_nonzero(classes == np.arange(len(classes))))


def refined(classes: Indices, links: Links) -> Indices:
    """The coarsest split of `classes` in which the sites of a class have the same surroundings."""
    rng = np.random.default_rng(0)
    while class_count(classes) < len(classes):
        checkpoint()
        colours = rng.random(len(classes))[classes]
        finer = split(classes, links(colours[None]), 1e-10)[0]
        if np.array_equal(finer, classes):
            break
        classes = finer
    return classes


def fingerprint(classes: Indices, links: Links) -> tuple[float, ...]:
    """Numbers that two partitions share if a symmetry maps one onto the other."""
    firsts, sizes = np.unique(classes, return_counts=True)
    counts = (len(firsts), int(np.square(sizes).sum()))
    if len(firsts) > _MOST_CLASSES:
        return counts
    # The couplings within the classes tell a chequerboard from stripes.
    members = (classes == firsts[:, None]).astype(float)
    pulls = links(members)
    within, spread = np.sum(members * pulls), np.sum(pulls**2)
    return (*counts, *np.round(np.array([within, spread]) / len(classes) + np.pi, 7).tolist())
