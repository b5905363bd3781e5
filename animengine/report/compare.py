"""`compare`: skinning methods, or interpolations, side by side."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, overload

from animengine.analysis.gauge import Gauge
from animengine.analysis.scenes import scene_character
from animengine.analysis.sweep import Progress, frames_to_measure, sweep
from animengine.animation.clip import DEFAULT_FRAME_TIME, Clip
from animengine.rendering.opening import Opener, Subject, source
from animengine.report.comparison import Comparison
from animengine.report.interpolations import InterpolationComparison
from animengine.rigging.body import add_body
from animengine.rigging.placement import detect_placement
from animengine.skinning.character import Character
from animengine.skinning.table import find_method, method_names
from animengine.workflows.builtin import builtin_character

DEFAULT_SCENE = "range_of_motion"
DEFAULT_INTERPOLATED_CLIP = "run"


@overload
def compare(
    character: Subject | None = ...,
    *,
    methods: str | Iterable[str] = ...,
    clip: Clip | int | str | None = ...,
    scene: str | None = ...,
    against: str | None = ...,
    frames: int | None = ...,
    interpolation: Literal[False] = ...,
    progress: Progress | None = ...,
) -> Comparison: ...
@overload
def compare(
    character: Subject | None = ...,
    *,
    clip: Clip | int | str | None = ...,
    scene: str | None = ...,
    interpolation: Literal[True],
    every: int = ...,
) -> InterpolationComparison: ...
def compare(
    character: Subject | None = None,
    *,
    methods: str | Iterable[str] = "all",
    clip: Clip | int | str | None = None,
    scene: str | None = None,
    against: str | None = None,
    frames: int | None = None,
    interpolation: bool = False,
    every: int = 4,
    progress: Progress | None = None,
) -> Comparison | InterpolationComparison:
    """Measure what each skinning method does to a character over one clip, by default its first.

    `character` may also be a clip or a file, and is given a body if it has no mesh. In its place, `scene` is
    "twist", "bend", "flip" or, by default, "range_of_motion". Distance is measured from the method
    `against`, by default the first. At most `frames` are measured, evenly spaced; by default, as many as
    take some seconds. `progress` is called with the frames done and the frames in all.

    With `interpolation=True` it compares interpolations instead: it keeps one key in `every`, and rebuilds
    the rest by each mode.
    """
    if not isinstance(interpolation, bool):
        raise TypeError("interpolation=True compares all the modes; it does not choose one.")
    names = method_names(methods)
    against = names[0] if against is None else find_method(against).name
    subject = prepared_subject(character, Opener(), scene=scene, clip=clip, interpolation=interpolation)
    motion = subject.clips[0]
    if interpolation:
        return InterpolationComparison(
            subject.name, motion, every, detect_placement(subject.skeleton, subject.clips)
        )

    mesh = subject.require_mesh()
    if not len(mesh.welded.faces):
        raise ValueError(f"The mesh of {subject.name!r} has no triangles to measure.")
    chosen = frames_to_measure(motion.frame_count, len(mesh.positions), frames)
    gauge = Gauge(
        subject.replace(mesh=mesh.replace())
    )  # A copy has nothing precomputed, so that can be timed.
    measured = sweep(gauge, motion, chosen, names, against, progress)
    return Comparison(gauge, motion, chosen, measured, against, scene or "")


def prepared_subject(
    character: Subject | None,
    opener: Opener,
    *,
    scene: str | None,
    clip: Clip | int | str | None,
    interpolation: bool,
    reweight: bool = False,
) -> Character:
    """The character with only the chosen clip, and with a mesh if skinning is to be compared."""
    if character is not None and scene is not None:
        raise ValueError("A scene has its own character. Give a character or a scene, not both.")
    if scene is not None:
        subject = scene_character(scene)
    elif character is not None:
        subject = replace(opener, onto=None)(source(character))
    else:
        subject = builtin_character()
        if clip is None:
            clip = DEFAULT_INTERPOLATED_CLIP if interpolation else DEFAULT_SCENE
    if subject.clips or opener.onto is None:
        subject = subject.replace(clips=[_chosen_clip(subject, clip)])
    subject = opener(subject)
    if subject.mesh is None and not interpolation:
        subject = add_body(subject)
    if reweight:
        from animengine.rigging.autorig import rig

        subject = rig(subject)
    return subject


def _chosen_clip(character: Character, choice: Clip | int | str | None) -> Clip:
    if isinstance(choice, Clip):
        return choice.replace(skeleton=character.skeleton)
    if choice is None and not character.clips:
        return Clip.from_poses(character.skeleton.rest, frame_time=DEFAULT_FRAME_TIME, name="rest pose")
    if isinstance(choice, str) and choice not in character.clips.names and choice.isdecimal():
        choice = int(choice)
    return character.clips[0 if choice is None else choice]
