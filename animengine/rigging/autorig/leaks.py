"""Finding skin that has taken a bone of another limb for its own.

A finger's bone may lie just outside the finger, where the thigh beside it can see it. The patch of thigh
that it would warm gives itself away: nothing around it belongs to the finger's neighbours in the skeleton.
"""

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.geometry.curvature import directed_edges
from animengine.geometry.topology import components
from animengine.rigging.autorig.surface import Surface

_KIN = 3  # Joints that are this many bones apart, or fewer, may meet on the skin.


def kinship(parents: Ints, joints: Ints) -> Bools:
    """(joints, joints) whether each two are near one another in the hierarchy."""
    from scipy import sparse
    from scipy.sparse.csgraph import dijkstra

    children = np.flatnonzero(parents >= 0)
    tree = sparse.csr_matrix((np.ones(len(children)), (children, parents[children])), (len(parents),) * 2)
    return np.asarray(dijkstra(tree, directed=False, indices=joints, limit=_KIN)[:, joints] <= _KIN)


def find_leaks(surface: Surface, owners: Ints, warmth: Floats, kin: Bools) -> Bools:
    """(vertices,) True in such patches. `owners` has the joint that warms each vertex most."""
    links = directed_edges(surface.faces)
    patches = components(links[kin[owners[links[:, 0]], owners[links[:, 1]]]], len(owners))
    # On each piece, the vertex that is nearest to a joint's bones is taken to be its own.
    order = np.argsort(-warmth, kind="stable")
    firsts = np.unique((surface.pieces.astype(np.int64) * len(kin) + owners)[order], return_index=True)[1]
    return np.isin(patches, patches[order[firsts]], invert=True)
