"""What is drawn around an actor: its bones, axes, trails and ghosts."""

import numpy as np

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.rendering.scene import BONE_COLOR, Scene
from animengine.rendering.show import Show

AXIS_COLORS = ((0.90, 0.22, 0.22), (0.20, 0.70, 0.25), (0.20, 0.42, 0.95))
PAST, FUTURE = (0.16, 0.42, 0.90), (0.10, 0.62, 0.42)
_MARK = (1.0, 0.20, 0.55)

_TRAIL_SECONDS = 0.7  # Before and after.
_TRAIL_STEPS = 60  # On each side.
_GHOST_SECONDS = 0.25  # Between ghosts.
_GHOST_OPACITIES = (0.34, 0.16)  # From the nearest in time.
_AXIS_LENGTH = 0.035  # In figure sizes.


def add_overlays(scene: Scene, show: Show, index: int, time: float, pose: Pose, method: str) -> None:
    """All that the settings ask for, for one actor, which is in `pose` at `time`."""
    settings, joint, placed = show.settings, show.joints[index], show.transform(index, time)
    if settings.onion_skin:
        _add_ghosts(scene, show, index, time, method)
    if settings.trails:
        _add_trails(scene, show, index, time)
    if settings.skeleton or not settings.skin:
        own = [0.55 * channel for channel in show.actors[index].color]
        scene.add_skeleton(pose, transform=placed, color=own if len(show.actors) > 1 else BONE_COLOR)
    if not settings.axes and joint is None:
        return
    matrices = placed @ pose.world_matrices()
    length = _AXIS_LENGTH * show.stages[index].size
    if settings.axes:
        _add_axes(scene, matrices, length)
    if joint is not None:
        if settings.axes or settings.heatmap is None:
            _add_axes(scene, matrices[joint : joint + 1], 2.5 * length)
        spot = matrices[joint, :3, 3]
        scene.add_lines(spot, spot, color=(1.0, 1.0, 1.0), width=13.0, on_top=True)
        scene.add_lines(spot, spot, color=_MARK, width=9.0, on_top=True)


def _add_axes(scene: Scene, matrices: Floats, length: float) -> None:
    directions = matrices[:, :3, :3].swapaxes(1, 2)  # (joints, axes, 3)
    directions = directions / np.maximum(np.linalg.norm(directions, axis=2, keepdims=True), 1e-30)
    origins = matrices[:, None, :3, 3]
    scene.add_lines(origins, origins + length * directions, color=AXIS_COLORS, width=2.5, on_top=True)


def _add_trails(scene: Scene, show: Show, index: int, time: float) -> None:
    joint = show.joints[index]
    joints = show.actors[index].extremities if joint is None else [joint]
    shares = np.linspace(0.0, 1.0, _TRAIL_STEPS + 1)
    fading = np.repeat(1 - shares[1:, None] ** 2, len(joints), axis=1)
    for way, color in ((-1, PAST), (1, FUTURE)):
        times = _within_lap(show, index, time, time + way * _TRAIL_SECONDS * shares)
        points = show.joint_positions(index, times)[:, joints]
        colors = np.concatenate([np.broadcast_to(color, (*fading.shape, 3)), fading[..., None]], axis=-1)
        scene.add_lines(points[:-1], points[1:], color=colors, width=2.5, on_top=True)


def _add_ghosts(scene: Scene, show: Show, index: int, time: float, method: str) -> None:
    actor = show.actors[index]
    for way, color in ((-1, PAST), (1, FUTURE)):
        wanted = time + way * _GHOST_SECONDS * np.arange(1, len(_GHOST_OPACITIES) + 1)
        exists = np.isclose(wanted, _within_lap(show, index, time, wanted))
        for moment, opacity in zip(wanted[exists], np.array(_GHOST_OPACITIES)[exists], strict=True):
            tint = (*actor.tint_towards(color), opacity)
            pose, placed = show.pose(index, moment), show.transform(index, moment)
            scene.add(actor.character, pose, method=method, transform=placed, tint=tint)


def _within_lap(show: Show, index: int, time: float, times: Floats) -> Floats:
    """`times`, kept from running over an end at which the clip would jump."""
    stage = show.stages[index]
    if show.runs_on(index) and stage.clip.duration:
        return times
    lap_start = time - float(stage.clip_time(time)[1])
    earliest = min(lap_start + stage.first_time, time)
    return np.clip(times, earliest, max(lap_start + stage.clip.duration - 1e-7, earliest))
