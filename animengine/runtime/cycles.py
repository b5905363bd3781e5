"""Making a loop for a game out of a take of motion capture."""

import math

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.rigging.arguments import require_type
from animengine.runtime.body import Body
from animengine.runtime.inertia import difference, shifted
from animengine.runtime.root_motion import Path, carried, hips_path, relative_to, steady_path
from animengine.skinning.character import Character

_VELOCITY_TIME = 0.1  # Seconds. A velocity counts as much as the distance that it covers in this time.
_FEATURES = 24  # The principal components that are compared.
_STILLNESS = 0.003  # Of the height: motion this small is noise.
_BEND = math.radians(25)  # A cycle that turns less is made straight.
_SEAM = 0.1  # Seconds over which velocities are matched.


def make_cycle(clip: Clip, *, shortest: float = 0.5, longest: float = 2.5) -> Clip:
    """The stretch of `clip` that loops best, with its ends made to meet in pose and in velocity.

    It lasts from `shortest` to `longest` seconds. It starts over the origin, on the floor and facing the
    way that the skeleton does, and it keeps its travel, which is straightened unless it clearly turns.
    """
    require_type(clip, Clip)
    if not 0 < shortest <= longest:
        raise ValueError(f"`shortest` must be positive and at most `longest`, not {shortest} and {longest}.")
    fewest = max(math.ceil(shortest / clip.frame_time - 1e-6), 2)
    most = math.floor(min(longest, clip.duration) / clip.frame_time + 1e-6)
    if fewest > most:
        raise ValueError(
            f"The clip {clip.name!r} lasts {clip.duration:.3g} s in {clip.frame_count} frames, and so has no "
            f"cycle of {shortest:g} to {longest:g} s."
        )
    body, poses = Body(Character(clip.skeleton, clips=[clip])), clip.frames()
    first, last = _best_stretch(_features(body, poses), fewest, most, clip.frame_time)
    poses = poses[first : last + 1]
    path = steady_path(hips_path(body, poses))
    closed = _closed(relative_to(body, poses, path, floor=body.floor(poses)), clip.frame_time)

    advances, turns = path.steps()
    turns = turns * (abs(turns.sum()) > _BEND)
    headings = np.cumsum([0.0, *turns])
    points = np.cumsum(
        [0j, *(advances * np.exp(1j * (headings[:-1] + turns / 2)) * np.sinc(turns / math.tau))]
    )
    return Clip.from_poses(
        carried(body, closed, Path(points, headings)), frame_time=clip.frame_time, name=clip.name
    )


def _features(body: Body, poses: Pose) -> Floats:
    """(frames, features) the joints' positions as seen from the hips, in heights, per joint."""
    points = body.positions(relative_to(body, poses, hips_path(body, poses))).reshape(poses.shape[0], -1)
    points = (points - points.mean(axis=0)) / (body.height * math.sqrt(len(body.skeleton)))
    return np.asarray(points @ np.linalg.eigh(points.T @ points)[1][:, -_FEATURES:])


def _best_stretch(features: Floats, fewest: int, most: int, frame_time: float) -> tuple[int, int]:
    """The gap between the ends is weighed against the motion between them, or standing still would win."""
    state = np.hstack([features, np.gradient(features, frame_time, axis=0) * _VELOCITY_TIME])
    sums = np.cumsum(np.vstack([0 * features[:1], features]), axis=0)
    squares = np.cumsum([0.0, *np.vecdot(features, features)])
    best = []
    for span in range(fewest, most + 1):
        gap, mean = state[span:] - state[:-span], (sums[span:-1] - sums[: -span - 1]) / span
        variance = (squares[span:-1] - squares[: -span - 1]) / span - np.vecdot(mean, mean)
        # Of stretches that close about as well, the shortest is the cycle, and the others repeat it.
        costs = span * (np.vecdot(gap, gap) + _STILLNESS**2) / (variance + _STILLNESS**2)
        best.append((float(costs.min()), int(costs.argmin()), span))
    _, first, span = min(best)
    return first, first + span


def _closed(poses: Pose, frame_time: float) -> Pose:
    """The gap is spread over the whole cycle, and the kink that is left over its two ends."""
    share = np.linspace(0.0, 1.0, poses.shape[0])[:, None]
    joined = shifted(poses, share * difference(poses[0], poses[-1]))
    kink = difference(joined[1], joined[0]) - difference(joined[-1], joined[-2])
    frames = np.minimum(share, 1 - share) * (len(share) - 1)
    reach = min(max(_SEAM / frame_time, 2.0), (len(share) - 1) / 2)
    return shifted(joined, -kink / 2 * frames * np.clip(1 - (frames - 1) / max(reach - 1, 1), 0, None) ** 2)
