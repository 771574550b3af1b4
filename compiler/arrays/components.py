"""Connected components of an undirected graph given as arrays of edges."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints


def connected_components(first: Ints, second: Ints, count: int) -> Ints:
    """The component of each of `count` vertices, where edge k joins `first[k]` and `second[k]`.

    Components are numbered from 0 in the order of their lowest vertex: edges 0-2 and 3-4 give 0, 1, 0, 2, 2.
    SciPy is slow to import, so it is loaded only once there is an edge.
    """
    if not len(first):
        return np.arange(count)
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    labels: Ints = csgraph.connected_components(graph, directed=False)[1].astype(np.int64)
    return labels
