"""One moment of a show, as a scene for each skinning method and the words that go with it."""

from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.rendering.overlays import add_overlays
from animengine.rendering.scene import SKY, Scene
from animengine.rendering.show import Show
from animengine.skinning.table import METHODS


class Tag(NamedTuple):
    """Text at a point of the scene."""

    point: Floats
    text: str
    chosen: bool = False


class Pane(NamedTuple):
    scene: Scene
    title: str = ""
    note: str = ""
    tags: tuple[Tag, ...] = ()  # The most important first.


def is_titled(show: Show) -> bool:
    settings = show.settings
    return settings.labels and (len(settings.skinning) > 1 or settings.heatmap not in (None, "weights"))


def reference_method(show: Show) -> str:
    """The method that the "distance" heat map is measured from."""
    first, *others = show.settings.skinning
    return first if others else "dqs" if first == "lbs" else "lbs"


def panes(show: Show, time: float, *, transparent: bool = False) -> list[Pane]:
    settings, made = show.settings, []
    poses = [show.pose(index, time) for index in range(len(show.actors))]
    tags = _tags(show, time)
    for method in settings.skinning:
        scene = Scene(floor=settings.floor, tile=show.lead.tile, background=None if transparent else SKY)
        for index, (actor, pose) in enumerate(zip(show.actors, poses, strict=True)):
            if settings.skin:
                colors = _heat(show, index, pose, method)
                scene.add(
                    actor.character,
                    pose,
                    method=method,
                    transform=show.transform(index, time),
                    tint=actor.tint if colors is None else (1.0, 1.0, 1.0),
                    colors=colors,
                    wireframe=settings.wireframe,
                )
                if show.throngs:
                    placed = show.transform(index, time)
                    show.throngs[index].add_to(scene, time, placed, method, settings.interpolation)
            add_overlays(scene, show, index, time, pose, method)
        if is_titled(show):
            volumes = [a.gauge.volume(pose, method) for a, pose in zip(show.actors, poses, strict=True)]
            made.append(Pane(scene, f"{METHODS[method].title} ({method})", _volume_note(volumes), tags))
        else:
            made.append(Pane(scene, tags=tags))
    return made


def _heat(show: Show, index: int, pose: Pose, method: str) -> Floats | None:
    name, joint, actor = show.settings.heatmap, show.joints[index], show.actors[index]
    if name is None:
        return None
    from animengine.analysis.heat import heat_colors

    if name == "weights":
        mesh = actor.character.require_mesh()
        return heat_colors(name, np.zeros(len(mesh.positions)) if joint is None else mesh.weight_of(joint))
    return heat_colors(name, actor.gauge.heat(name, pose, method, against=reference_method(show)))


def _volume_note(volumes: list[float | None]) -> str:
    return "Volume " + ", ".join("none (open mesh)" if each is None else f"{each:.1%}" for each in volumes)


def _tags(show: Show, time: float) -> tuple[Tag, ...]:
    tags = []
    for index, (actor, chosen) in enumerate(zip(show.actors, show.joints, strict=True)):
        skeleton = actor.character.skeleton
        if show.settings.names or (chosen is not None and show.settings.labels):
            points = show.joint_positions(index, time)
            joints = range(len(skeleton)) if show.settings.names else [chosen or 0]
            tags += [Tag(points[joint], skeleton.names[joint], joint == chosen) for joint in joints]
    return tuple(sorted(tags, key=lambda tag: not tag.chosen))
