"""Places for the sites of a graph that has none of its own."""

from functools import lru_cache

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from mfcore.numerics.arrays import Array

_ON_A_CIRCLE, _PIVOTS = 24, 16


@lru_cache(maxsize=4)
def layout(edges: tuple[tuple[float, ...], ...], count: int) -> Array:
    """(2, sites), about one apart: on a circle if they are few, and else with neighbours close."""
    if count <= _ON_A_CIRCLE:
        turns = 2 * np.pi * np.arange(count) / count
        return max(count / (2 * np.pi), 0.6) * np.array([np.sin(turns), np.cos(turns)])
    # Multidimensional scaling, by the numbers of edges to a few sites.
    i, j = np.array(edges)[:, :2].astype(int).T
    graph = coo_array((np.ones(len(i)), (i, j)), (count, count)).tocsr()
    pivots = np.random.default_rng(0).choice(count, _PIVOTS, replace=False)
    hops = dijkstra(graph, directed=False, indices=pivots, unweighted=True)
    squares = np.minimum(hops, hops[np.isfinite(hops)].max() + 1) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    x, y = np.linalg.svd(squares, full_matrices=False)[2][:2]
    # Their order is kept on a grid, so that no two sites hide each other.
    side = int(np.ceil(count**0.5))
    column = np.argsort(np.argsort(x)) // side
    row = np.argsort(np.lexsort((y, column))) % side
    return np.array([column + 0.25 * (row % 2), row + 0.25 * (column % 2)], dtype=float)
