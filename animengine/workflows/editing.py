"""The edits of `animengine.edit`, and the change to the unit and axes of glTF."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from animengine._arrays import Floats
from animengine.animation import edits
from animengine.animation.clip import Clip
from animengine.animation.skeleton import AXES, axis_name
from animengine.formats.baking import require_bakeable
from animengine.math import quat
from animengine.rigging.placement import detect_placement
from animengine.rigging.symmetry import mirror_clip
from animengine.skinning.character import Character
from animengine.skinning.mesh import Mesh

Subject = TypeVar("Subject", Clip, Character)


def trim(subject: Subject, *, start: float = 0.0, end: float | None = None) -> Subject:
    """The part from `start` to `end` seconds, each moved to the nearest frame, starting at time 0."""
    return _each_clip(subject, lambda clip: edits.trim(clip, start, end))


def resample(subject: Subject, fps: float, *, interpolation: str | None = None) -> Subject:
    """The same motion at the same speed, at `fps` frames a second. A last part of a frame is dropped."""
    for clip in as_character(subject).clips:
        require_bakeable(clip, edits.resampled_count(clip, fps))
    return _each_clip(subject, lambda clip: edits.resample(clip, fps, interpolation))


def scale(subject: Subject, factor: float) -> Subject:
    """With every length multiplied by `factor`: bones, travel and mesh."""
    if not 0 < factor < math.inf:
        raise ValueError(f"The scale must be a positive number, not {factor:g}.")
    return _restated(subject, np.eye(3), factor)


def change_up(subject: Subject, up: str) -> Subject:
    """Turned so that the axis `up`, such as "z", points up. Load with `up=` to say which one does now."""
    character, up = as_character(subject), axis_name(up)
    return _restated(subject, _turn(up_axis(character), up), 1.0, up=up)


def in_place(subject: Subject) -> Subject:
    """Without travel over the ground, as games want it. Height and turning stay."""
    character = as_character(subject)
    for clip in character.clips:
        require_bakeable(clip, clip.frame_count)
    up = up_axis(character)
    return _each_clip(subject, lambda clip: edits.in_place(clip, up))


def mirror(subject: Subject) -> Subject:
    """With left and right exchanged in the motion. The skeleton and the mesh stay as they are."""
    for clip in as_character(subject).clips:
        require_bakeable(clip, clip.frame_count)
    return _each_clip(subject, lambda clip: replace(mirror_clip(clip), channels=clip.channels))


def in_metres_y_up(character: Character) -> Character:
    """In glTF's unit and axes."""
    up, unit = character.skeleton.up, character.skeleton.unit
    if up is None or unit is None:
        placement = detect_placement(character.skeleton, character.clips)
        up, unit = placement.up, placement.unit
    if (up, unit) == ("+y", 1.0):
        return character
    return _restated(character, _turn(up, "+y"), unit, up="+y", unit=1.0)


def as_character(subject: Clip | Character) -> Character:
    if isinstance(subject, Clip):
        return Character(subject.skeleton, clips=[subject], name=subject.name)
    if not isinstance(subject, Character):
        raise TypeError(f"Expected a Character or a Clip, not {type(subject).__name__}.")
    return subject


def up_axis(character: Character) -> str:
    return character.skeleton.up or detect_placement(character.skeleton, character.clips).up


def _each_clip(subject: Subject, edit: Callable[[Clip], Clip]) -> Subject:
    if isinstance(subject, Clip):
        return edit(subject)
    return as_character(subject).replace(clips=map(edit, subject.clips))


def _turn(old: str, new: str) -> Floats:
    """(3, 3) the shortest rotation from one axis to another."""
    if np.dot(AXES[old], AXES[new]) < 0:  # Upside down: any axis across will do, but it has to be an axis.
        return np.diag([-1.0, 1.0, -1.0] if old[1] == "x" else [1.0, -1.0, -1.0])
    return quat.to_matrix(quat.between(AXES[old], AXES[new])).round()


def _restated(subject: Subject, turn: Floats, factor: float, **declared: str | float) -> Subject:
    character = as_character(subject)
    skeleton = edits.restate_skeleton(character.skeleton, turn, factor).replace(**declared)
    clips = [edits.restate_clip(clip, skeleton, turn, factor) for clip in character.clips]
    if isinstance(subject, Clip):
        return clips[0]
    mesh = None if subject.mesh is None else _restated_mesh(subject.mesh, turn, factor)
    return subject.replace(skeleton=skeleton, clips=clips, mesh=mesh)


def _restated_mesh(mesh: Mesh, turn: Floats, factor: float) -> Mesh:
    change = np.eye(4)
    change[:3, :3] = linear = factor * turn
    return mesh.replace(
        positions=mesh.positions @ linear.T,
        normals=mesh.normals @ turn.T,
        inverse_binds=change @ mesh.inverse_binds @ np.linalg.inv(change),
        morph_targets=[
            target._replace(
                positions=target.positions @ linear.T,
                normals=None if target.normals is None else target.normals @ turn.T,
            )
            for target in mesh.morph_targets
        ],
    )
