"""Guessing which way is up, from where the floor seems to be and how a body is held."""

import numpy as np

from animengine._arrays import Floats
from animengine.animation.skeleton import AXES
from animengine.rigging.limbs import ARM, LEG, stands
from animengine.rigging.parts import Parts
from animengine.rigging.survey import Survey
from animengine.rigging.vectors import norm, unit

_DIRECTIONS = np.array(list(AXES.values()))
_CUSTOM = {"+y": 0.6, "+z": 0.3, "-y": -0.2, "-z": -0.2, "+x": -0.3, "-x": -0.4}  # What files mostly use.
_NEAR_FLOOR = 0.08  # Of the figure's size.


def detect_up(survey: Survey, parts: Parts | None) -> str:
    """A key of `AXES`: what the skeleton declares, or else the axis with the most evidence."""
    if survey.skeleton.up is not None:
        return survey.skeleton.up
    scores = np.array([_CUSTOM[name] for name in AXES])
    points = survey.points[:, body_points(survey, parts)]
    size = float(np.median(norm(np.ptp(points, axis=1))))
    if size == 0:
        return "+y"
    lowest = (points @ _DIRECTIONS.T).min(axis=1) / size  # (frames, axes)
    on_zero = (np.abs(lowest) < _NEAR_FLOOR).mean(axis=0) * (lowest.min(axis=0) > -2 * _NEAR_FLOOR)
    # Whatever the body does, its lowest point comes back to the floor. Along other axes it wanders.
    wander = np.quantile(lowest, 0.6, axis=0) - np.quantile(lowest, 0.05, axis=0)
    unsteady = np.clip(np.log(np.maximum(wander, 1e-9) / 0.05), 0, 2)
    if parts is None:
        # A hand in the air has no floor, so only strong evidence counts: standing on zero, or travelling.
        travel = np.ptp(points.mean(axis=1) @ _DIRECTIONS.T, axis=0) / size
        heights = points @ _DIRECTIONS.T / size
        feet_down = np.median((np.abs(heights) < _NEAR_FLOOR).sum(axis=1), axis=0) >= 2
        scores += 0.8 * on_zero * feet_down * (np.ptp(heights, axis=1).mean(axis=0) > 0.2)
        scores[list(AXES).index("+y")] += 0.3
        if travel.max() > 1:
            scores -= 0.8 * unsteady * (unsteady.min() == 0)
        scores[_DIRECTIONS.sum(axis=1) < 0] = -np.inf
    else:
        scores += 1.5 * on_zero - 0.7 * unsteady + 2 * _uprightness(survey.points, parts).mean(axis=0)
        if stands(survey.rest_points, parts.pair(ARM.parts), parts.pair(LEG.parts)):
            scores += _uprightness(survey.rest_points, parts)
    return list(AXES)[int(scores.argmax())]


def body_points(survey: Survey, parts: Parts | None) -> list[int]:
    """The points that move with the figure: not a root that stays behind on the floor."""
    if parts is not None:
        return [parts.joints["hips"], *survey.below(parts.joints["hips"])]
    points = list(range(len(survey.parents)))
    travel = norm(np.ptp(survey.points, axis=0))
    moving = [point for point in points if travel[point] > 0.02 * travel.max()]
    return moving if len(moving) > 0.8 * len(points) else points


def _uprightness(points: Floats, parts: Parts) -> Floats:
    """(..., axes) 1 where the line from the feet to the shoulders points along the axis."""
    line = unit(parts.pair(ARM.parts).middle(points, 0) - parts.pair(LEG.parts).middle(points, 2))
    return np.asarray(np.maximum(line @ _DIRECTIONS.T, 0) ** 2)
