"""Finding two arms and two legs in a tree of joints, by how well they fit a body's proportions.

Every choice has a cost, roughly minus the logarithm of how likely it is, and the cheapest body wins.
Names lower or raise costs, but decide nothing alone.
"""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.rigging.survey import Survey
from animengine.rigging.vectors import dot, norm, unit


class Kind(NamedTuple):
    parts: tuple[str, str, str]
    upper_to_lower: float  # The usual ratio of the two bones' lengths.
    width: float  # The usual distance between the left and right limbs' roots, in limb lengths.
    width_spread: float  # Of its logarithm.
    lead: float  # The most that usually comes before the limb on its branch, such as a collar bone, likewise.


ARM = Kind(("upper_arm", "lower_arm", "hand"), 1.13, 0.65, 0.4, 0.6)
LEG = Kind(("upper_leg", "lower_leg", "foot"), 1.05, 0.23, 0.6, 0.25)

_NAME_WEIGHT = 1.5
_MAX_PAIRS = 10  # The longest pairs of branches that are tried.
_SHORTEST_PAIR = 0.22  # Of the longest. Shorter ones are fingers and the like.
_MAX_DEPTH = 16  # Points along a branch within which its limb must end.
_MAX_COST = 16.0  # Of a body that is still taken for a humanoid.

Limb = tuple[int, int, int]


class Pair(NamedTuple):
    """Two limbs, not yet known to be left and right."""

    limbs: tuple[Limb, Limb]
    fork: int  # The joint on which both hang.
    length: float
    cost: float

    def middle(self, points: Floats, level: int) -> Floats:
        """Halfway between the two limbs' roots (level 0), middle joints (1) or ends (2)."""
        return (points[..., self.limbs[0][level], :] + points[..., self.limbs[1][level], :]) / 2

    def sideways(self, points: Floats) -> Floats:
        """The direction from the second limb's root to the first's."""
        return unit(points[..., self.limbs[0][0], :] - points[..., self.limbs[1][0], :])


class Limbs(NamedTuple):
    arms: Pair | None
    legs: Pair | None
    doubt: str = ""  # Why this is no humanoid, though it has four limbs.


def find_limbs(survey: Survey) -> Limbs:
    """The likeliest arms and legs. If no four limbs make a body, the likeliest single pair."""
    branches = _branch_pairs(survey)
    arms, legs = ([_fit_pair(survey, paths, kind) for paths in branches] for kind in (ARM, LEG))
    longest = max((pair.length for pair in legs), default=0.0)
    bodies = [
        (_body_cost(survey, arm, leg), 3 * np.log(longest**2 / (arm.length * leg.length)), arm, leg)
        for arm, leg in product(arms, legs)
        if _are_apart(survey, arm, leg)
    ]
    if bodies:
        cost, _, arm, leg = min(bodies, key=lambda body: body[0] + body[1])
        if _are_fingers(survey, arm, leg):
            return Limbs(None, None)
        if _is_four_legged(survey, arm, leg):
            return Limbs(arm, leg, "it stands on four legs")
        if cost < _MAX_COST:
            return Limbs(arm, leg)
    if not 1 <= len(branches) <= 2:
        return Limbs(None, None)
    best = min(arms + legs, key=lambda pair: pair.cost)
    return Limbs(best, None) if best in arms else Limbs(None, best)


def stance(points: Floats, arms: Pair, legs: Pair) -> Floats:
    """1 where the legs carry on the line of the trunk, 0 at right angles to it, -1 folded against it."""
    hips = legs.middle(points, 0)
    return dot(unit(arms.middle(points, 0) - hips), unit(hips - legs.middle(points, 2)))


def stands(points: Floats, arms: Pair, legs: Pair) -> bool:
    """Whether one pose is a figure on both feet, with its arms on either side and not above it."""
    up = unit(arms.middle(points, 0) - legs.middle(points, 0))
    rises = [float(dot(unit(points[end] - points[root]), up)) for root, _, end in legs.limbs + arms.limbs]
    abreast = abs(float(dot(arms.sideways(points), legs.sideways(points))))
    return max(rises[:2]) < -0.7 and max(rises[2:]) < 0.9 and abreast > 0.8


def _branch_pairs(survey: Survey) -> list[tuple[list[int], list[int]]]:
    """Sibling branches that are about as long as each other, and have joints enough for a limb."""
    found = []
    for children in survey.children:
        if len(children) < 2:
            continue
        longest = sorted((each for each in children if survey.reach[each] > 0), key=survey.span)[-8:]
        paths = [path for path in map(survey.longest_path, longest) if len(path) >= 3]
        for a, b in combinations(paths, 2):
            short, long = sorted([survey.reach[a[0]], survey.reach[b[0]]])
            near, far = sorted([survey.lengths[a[0]], survey.lengths[b[0]]])
            # A prop in one hand makes that branch the longer, so the first bones also count as a likeness.
            first = np.abs(survey.lengths[a[:3]] - survey.lengths[b[:3]]).sum() / short
            if (short > 0.7 * long and far - near < 0.25 * long) or first < 0.03:
                found.append((short / (1 + 5 * first), a[:_MAX_DEPTH], b[:_MAX_DEPTH]))
    found.sort(key=lambda each: -each[0])
    longest_reach = max((survey.reach[a[0]] for _, a, _ in found), default=0.0)
    return [(a, b) for _, a, b in found if survey.reach[a[0]] > _SHORTEST_PAIR * longest_reach][:_MAX_PAIRS]


def _unlikely(value: Floats | float, usual: float, spread: float) -> Floats:
    """The cost of a ratio. It grows slowly far out, since cartoons have any proportions."""
    deviation = np.log(np.maximum(value, 1e-3) / usual) / spread
    cost: Floats = 2 * np.log1p(deviation**2 / 3)
    return cost


def _fit_pair(survey: Survey, paths: tuple[list[int], list[int]], kind: Kind) -> Pair:
    (a, a_bones, a_cost), (b, b_bones, b_cost) = (
        _fit_limb(survey, path, other, kind) for path, other in (paths, paths[::-1])
    )
    length = max(float(a_bones.sum() + b_bones.sum()) / 2, 1e-30)
    lopsided = 12 * float(np.abs(a_bones - b_bones).sum()) / length
    return Pair((a, b), survey.parents[paths[0][0]], length, (a_cost + b_cost) / 2 + lopsided)


def _fit_limb(survey: Survey, path: list[int], other: list[int], kind: Kind) -> tuple[Limb, Floats, float]:
    """The three points of `path` that make the best limb, the lengths of its two bones, and its cost."""
    i, j, k = np.array(list(combinations(range(len(path)), 3))).T
    along, other_along = np.cumsum(survey.lengths[path]), np.cumsum(survey.lengths[other])
    tiny = 1e-6 * along[-1] + 1e-30
    points = survey.points[:, path]
    # Twist joints lie on a straight bone, so a chord much shorter than the path spans a real joint.
    chords = np.sort(norm(points[:, :, None] - points[:, None]), axis=0)[len(points) // 5] + tiny
    upper, lower = chords[i, j], chords[j, k]
    length = upper + lower
    opposite = np.array(other)[np.abs(along[:, None] - other_along).argmin(axis=1)]
    widths = np.sort(norm(points - survey.points[:, opposite]), axis=0)[len(points) // 2]
    forks = np.cumsum(
        [sum(bool(survey.children[each]) for each in survey.children[point]) > 1 for point in path]
    )
    hints = np.array([[survey.names[point].hint(part) for point in path] for part in kind.parts])
    is_site = np.array([not survey.is_joint(point) for point in path])
    cost = (
        _unlikely(upper / lower, kind.upper_to_lower, 0.22)
        + _unlikely(widths[i] / length, kind.width, kind.width_spread)
        + 40 * np.maximum((along[k] - along[i]) / length - 1, 0)
        + 1.5 * np.log((along[-1] - along[0] + 2 * tiny) / length)  # A limb is most of its branch.
        + 1.5 * np.log((along[-1] - along[i] + 2 * tiny) / length)
        + 5 * np.clip((along[i] - along[0]) / length - kind.lead, 0, 1)
        + 1.5 * (forks[k - 1] - forks[j])  # Fingers and toes branch off after the limb, not within it.
        + 1.5 * is_site[k]
        - _NAME_WEIGHT * (hints[0, i] + hints[1, j] + hints[2, k])
        + 0.01 * (k + j - i)  # Of joints in one place, the last begins a limb and the first ends it.
    )
    best = int(cost.argmin())
    limb = path[i[best]], path[j[best]], path[k[best]]
    return limb, np.array([upper[best], lower[best]]), float(cost[best])


def _are_apart(survey: Survey, arms: Pair, legs: Pair) -> bool:
    """Whether the four limbs are in one tree, and none hangs on another."""
    roots = [limb[0] for limb in arms.limbs + legs.limbs]
    return all(survey.fork(a, b) not in (a, b, -1) for a, b in combinations(roots, 2))


def _body_cost(survey: Survey, arms: Pair, legs: Pair) -> float:
    points = np.concatenate([survey.points, survey.rest_points[None]])
    pelvis, hips = legs.middle(points, 0), survey.fork(arms.fork, legs.fork)
    trunk = float(np.median(norm(arms.middle(points, 0) - pelvis)))
    # Arms hang on the spine, far from the root of the tree; legs hang near it.
    to_hips = survey.lengths[[*survey.between(hips, legs.fork), legs.fork]].sum() * (hips != legs.fork)
    astray = float(np.median(norm(points[:, legs.fork] - pelvis))) + to_hips
    in_line = np.abs(dot(arms.sideways(points), legs.sideways(points))).max()
    return float(
        arms.cost
        + legs.cost
        + _unlikely(arms.length / legs.length, 0.65, 0.3)
        + _unlikely(trunk / legs.length, 0.58, 0.35)
        + 6 * max(astray / max(trunk, 1e-30) - 0.35, 0)
        + 3 * (1 - stance(points, arms, legs).max())
        + 2 * (1 - in_line)
        + 2 * (len(survey.children[arms.fork]) < 3)  # No neck.
        + 7 * (arms.fork == hips)  # No spine.
    )


def _is_four_legged(survey: Survey, arms: Pair, legs: Pair) -> bool:
    """A person may crawl through a whole clip, but then stands at rest, or has broad shoulders."""
    at_rest = float(stance(survey.rest_points, arms, legs))
    if stands(survey.rest_points, arms, legs) or np.median(stance(survey.points, arms, legs)) > 0.7:
        return False
    points = survey.rest_points
    is_a_pose = abs(float(dot(arms.sideways(points), legs.sideways(points)))) > 0.8
    trunk = np.median(norm(arms.middle(survey.points, 0) - legs.middle(survey.points, 0)))
    if (is_a_pose or survey.moves) and survey.distance(arms.limbs[0][0], arms.limbs[1][0]) < 0.45 * trunk:
        return True
    fore, hind = (pair.middle(points, 2) - pair.middle(points, 0) for pair in (arms, legs))
    return is_a_pose and abs(at_rest) < 0.5 and float(dot(unit(fore), unit(hind))) > 0.8


def _are_fingers(survey: Survey, arms: Pair, legs: Pair) -> bool:
    """Whether the limbs are four among many alike, and point the same way: a hand, or two."""
    ends = [limb[2] for limb in arms.limbs + legs.limbs]
    if all("finger" in survey.names[end].parts for end in ends):
        return True
    if arms.fork == legs.fork or survey.distance(arms.fork, legs.fork) < 0.1 * legs.length:
        return bool(stance(survey.points, arms, legs).max() < 0.9) or _lie_alongside(survey, arms, legs)
    crowds = [
        sum(survey.span(child) / survey.reach[pair.fork] > 0.6 for child in survey.children[pair.fork])
        for pair in (arms, legs)
    ]
    return min(crowds) >= 4


def _lie_alongside(survey: Survey, arms: Pair, legs: Pair) -> bool:
    """Whether the arms' roots are nearer to the legs' than a trunk would allow."""
    trunk = norm(arms.middle(survey.points, 0) - legs.middle(survey.points, 0))
    return bool(np.median(trunk) < 0.35 * legs.length)
