"""Writing one posed frame as OBJ or PLY."""

from pathlib import Path

import numpy as np

from animengine._arrays import Floats
from animengine.skinning.mesh import Mesh


def write_mesh(mesh: Mesh, positions: Floats, path: Path) -> None:
    """`mesh` with its vertices at `positions`, in their order, in the format that the suffix names."""
    import trimesh

    colors = None
    if mesh.colors is not None:
        colors = mesh.colors.clip(0, 1)
        rgb = colors[:, :3]
        colors[:, :3] = np.where(rgb <= 0.0031308, 12.92 * rgb, 1.055 * rgb ** (1 / 2.4) - 0.055)
        colors = np.round(colors * 255).astype(np.uint8)
    shape = trimesh.Trimesh(positions, mesh.faces, vertex_colors=colors, process=False)
    exported = shape.export(file_type=path.suffix.lower()[1:])
    path.write_bytes(exported.encode() if isinstance(exported, str) else exported)
