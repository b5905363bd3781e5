"""The suffixes of the files that are read and written. Imports nothing heavy, for the command line's sake."""

from pathlib import PurePath

MESH_FORMATS = ("obj", "ply", "stl", "off")
FORMAT_BY_SUFFIX = {".bvh": "bvh", ".glb": "gltf", ".gltf": "gltf", ".vrm": "gltf"} | {
    f".{kind}": kind for kind in MESH_FORMATS
}
GLTF_SUFFIXES = (".glb", ".gltf")
POSED_SUFFIXES = (".obj", ".ply")
WRITTEN_SUFFIXES = (".bvh", *GLTF_SUFFIXES, ".csv", ".npz", *POSED_SUFFIXES)


def written_suffix(path: PurePath) -> str:
    """The suffix in small letters, or a ValueError if it names no format that can be written."""
    if path.suffix.lower() not in WRITTEN_SUFFIXES:
        raise ValueError(
            f"Cannot write {path.name!r}: its suffix must be one of {', '.join(WRITTEN_SUFFIXES)}."
        )
    return path.suffix.lower()
