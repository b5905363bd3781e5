"""Whether line segments cross a mesh."""

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import inline, kernel

ANY = -1

_MOST_CELLS = 64  # Along the mesh's longest side.
_SLACK = 1e-9  # Triangles overlap by this share, so that nothing slips between two of them.
_CLEAR_START = 1e-4  # Of a segment's length: it may start on the surface.


class Obstacles:
    """Triangles sorted into a grid. Each belongs to a group, numbered from 0."""

    def __init__(self, positions: Floats, faces: Ints, groups: Ints) -> None:
        corners = positions[faces].astype(np.float64)
        low, extent = corners.min(axis=(0, 1)), np.ptp(corners, axis=(0, 1))
        # Cells as large as the larger triangles, or each of those would be listed thousands of times.
        spans = np.ptp(corners, axis=1).max(axis=1)
        self._cell = float(max(extent.max() / _MOST_CELLS, np.cbrt(np.mean(spans**3)) / 2)) or 1.0
        self._origin = low - self._cell / 2
        corners = (corners - self._origin) / self._cell
        first = corners.min(axis=1).astype(np.int64)
        boxes = corners.max(axis=1).astype(np.int64) - first + 1
        self._shape = (first + boxes).max(axis=0)
        counts = boxes.prod(axis=1)
        owners = np.repeat(np.arange(len(faces)), counts)
        rest = np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)
        cells = np.zeros(len(owners), dtype=np.int64)
        for axis in range(3):
            rest, step = np.divmod(rest, boxes[owners, axis])
            cells = cells * self._shape[axis] + first[owners, axis] + step
        order = np.argsort(cells, kind="stable")
        self._listed = owners[order]
        self._starts = np.searchsorted(cells[order], np.arange(self._shape.prod() + 1))
        corners[:, 1:] -= corners[:, :1]
        self._triangles, self._groups = np.ascontiguousarray(corners), groups.astype(np.int64)

    def crossed(self, starts: Floats, ends: Floats, groups: Ints) -> Ints:
        """(segments,) the group of a triangle that each crosses, or -1. They start within the mesh's bounds.

        A segment passes through all but its own one of `groups`, unless that is `ANY`.
        """
        met = np.full(len(starts), -1, dtype=np.int64)
        rays = np.ascontiguousarray(np.hstack([starts - self._origin, ends - starts]) / self._cell)
        grid = self._shape, self._starts, self._listed
        _trace(rays, groups.astype(np.int64), *grid, self._triangles, self._groups, met)
        return met


@inline
def _crosses(rays: Floats, ray: int, triangles: Floats, face: int) -> bool:
    """Cramer's rule for start + t·way = corner + u·a + v·b."""
    x, y, z = rays[ray, 3], rays[ray, 4], rays[ray, 5]
    ax, ay, az = triangles[face, 1, 0], triangles[face, 1, 1], triangles[face, 1, 2]
    bx, by, bz = triangles[face, 2, 0], triangles[face, 2, 1], triangles[face, 2, 2]
    sx = rays[ray, 0] - triangles[face, 0, 0]
    sy = rays[ray, 1] - triangles[face, 0, 1]
    sz = rays[ray, 2] - triangles[face, 0, 2]
    px, py, pz = y * bz - z * by, z * bx - x * bz, x * by - y * bx
    qx, qy, qz = sy * az - sz * ay, sz * ax - sx * az, sx * ay - sy * ax
    determinant = ax * px + ay * py + az * pz
    if abs(determinant) < 1e-12:
        return False
    u = (sx * px + sy * py + sz * pz) / determinant
    v = (x * qx + y * qy + z * qz) / determinant
    t = (bx * qx + by * qy + bz * qz) / determinant
    return bool(u >= -_SLACK and v >= -_SLACK and u + v <= 1 + _SLACK and _CLEAR_START < t < 1)


@inline
def _exit(start: float, way: float, cell: int) -> float:
    """The share of a segment after which it leaves a cell along one axis."""
    return 2.0 if way == 0 else (cell + (way > 0) - start) / way


@kernel
def _trace(
    rays: Floats,
    wanted: Ints,
    shape: Ints,
    starts: Ints,
    listed: Ints,
    triangles: Floats,
    groups: Ints,
    met: Ints,
) -> None:
    for ray in range(len(rays)):
        i, j, k = int(rays[ray, 0]), int(rays[ray, 1]), int(rays[ray, 2])
        while 0 <= i < shape[0] and 0 <= j < shape[1] and 0 <= k < shape[2]:
            cell = (i * shape[1] + j) * shape[2] + k
            for at in range(starts[cell], starts[cell + 1]):
                face = listed[at]
                if (wanted[ray] < 0 or wanted[ray] == groups[face]) and _crosses(rays, ray, triangles, face):
                    met[ray] = groups[face]
                    break
            x = _exit(rays[ray, 0], rays[ray, 3], i)
            y = _exit(rays[ray, 1], rays[ray, 4], j)
            z = _exit(rays[ray, 2], rays[ray, 5], k)
            if met[ray] >= 0 or (x >= 1 and y >= 1 and z >= 1):
                break
            if x <= y and x <= z:
                i += 1 if rays[ray, 3] > 0 else -1
            elif y <= z:
                j += 1 if rays[ray, 4] > 0 else -1
            else:
                k += 1 if rays[ray, 5] > 0 else -1
