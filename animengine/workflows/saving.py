"""Writing a character or a clip in the format that the file's suffix names."""

import os
import warnings
from pathlib import Path

from animengine.animation.clip import DEFAULT_FRAME_TIME, Clip
from animengine.animation.skeleton import Skeleton
from animengine.formats.atomic import atomic_path
from animengine.formats.bvh.writer import write_bvh
from animengine.formats.meshes.writer import write_mesh
from animengine.formats.suffixes import GLTF_SUFFIXES, POSED_SUFFIXES, written_suffix
from animengine.formats.tables import write_csv, write_npz
from animengine.skinning.character import Character
from animengine.skinning.methods import skin
from animengine.skinning.table import find_method
from animengine.workflows.editing import as_character, in_metres_y_up

_CLIP_WRITERS = {".bvh": write_bvh, ".csv": write_csv, ".npz": write_npz}


def save(
    subject: Character | Clip,
    path: str | os.PathLike[str],
    *,
    clip: Clip | str | int | None = None,
    time: float | None = None,
    method: str = "lbs",
    body: bool = True,
) -> None:
    """Write a .bvh, .glb, .gltf, .csv, .npz, .obj or .ply file. A failure leaves an existing file as it was.

    `clip` chooses one clip. Without it glTF holds them all, and the other formats the first. What a format
    cannot hold is reported in a warning. OBJ and PLY hold the mesh at `time` seconds, skinned by `method`.
    glTF is in metres with Y up, and a bare skeleton gets its generated body there unless `body` is false.
    """
    path = Path(path).expanduser()
    suffix, character = written_suffix(path), as_character(subject)
    find_method(method)
    if time is not None and suffix not in POSED_SUFFIXES:
        raise ValueError(
            f"A time chooses the frame for an OBJ or PLY file, but {suffix} holds the whole clip."
        )
    chosen = character if clip is None else with_only_clip(character, clip)
    notes: list[str] = []
    with atomic_path(path) as temporary:
        if suffix in GLTF_SUFFIXES:
            from animengine.formats.gltf.writer import write_gltf

            write_gltf(in_metres_y_up(_with_body(chosen) if body else chosen), temporary)
        elif suffix in POSED_SUFFIXES:
            _write_posed(_with_body(chosen) if body else chosen, temporary, time or 0.0, method)
        else:
            first = chosen.clips[0] if chosen.clips else _at_rest(chosen.skeleton)
            notes = _CLIP_WRITERS[suffix](first, temporary)
            if len(names := chosen.clips.names) > 1:
                others = ", ".join(map(repr, names[1:6])) + ", ..." * (len(names) > 6)
                notes.append(
                    f"The format holds one clip, so it has {names[0]!r} and not {others}. "
                    "Choose with clip= or --clip."
                )
    for note in notes:
        warnings.warn(f"{path.name}: {note}", stacklevel=2)


def with_only_clip(character: Character, clip: Clip | str | int) -> Character:
    """The character with one clip: its own, by name or position, or another for the same joints."""
    return character.replace(clips=[clip if isinstance(clip, Clip) else character.clips[clip]])


def with_typed_clip(character: Character, text: str) -> Character:
    """`with_only_clip` for what a user typed: a name, or else a position from 0."""
    numbered = text.isdecimal() and text not in character.clips.names
    return with_only_clip(character, int(text) if numbered else text)


def _at_rest(skeleton: Skeleton) -> Clip:
    return Clip.from_frames(
        skeleton, skeleton.rest.rotations[None], frame_time=DEFAULT_FRAME_TIME, name="rest"
    )


def _with_body(character: Character) -> Character:
    if character.mesh is not None:
        return character
    from animengine.rigging.body import add_body

    return add_body(character)


def _write_posed(character: Character, path: Path, time: float, method: str) -> None:
    pose = character.skeleton.rest
    if character.clips:
        clip = character.clips[0]
        if not 0 <= time <= clip.duration + clip.frame_time / 2:
            raise ValueError(
                f"The clip {clip.name!r} runs from 0 to {clip.duration:.4g} s, so it has no time {time:g}."
            )
        pose = clip.sample(time)
    write_mesh(character.require_mesh(), skin(character, pose, method=method), path)
