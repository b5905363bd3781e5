"""A skin for what is not a humanoid: thick where much hangs on both ends of a bone, thin at the tips."""

import math
from collections import Counter, defaultdict

import numpy as np

from animengine._arrays import Floats
from animengine.geometry.implicit import Loft
from animengine.rigging.body.bones import Anatomy, find_anatomy
from animengine.rigging.body.hands import add_lone_hand, hand_size
from animengine.rigging.body.sculpture import LEFT, Flesh, Sculpture, blob, frame, length, rod
from animengine.rigging.body.spreading import spread
from animengine.rigging.body.stance import Stance, usual_pose
from animengine.rigging.survey import Survey

# Radii, as shares of the length of all the bones: at a tip, and the gain with the share that lies beyond.
_TIP_RADIUS, _RADIUS_GAIN = 0.0045, 0.048
_HEAD_SHARE = 0.13  # A head weighs on its neck like this share of all the bones.
_MOST_SLENDER = 500  # Bone length over radius, summed: about 15 vertices go to each.
_VERTICES = 17_000  # For the shapes' whole area, about half of which is hidden inside others.
_FLARE, _FLARE_SLOPE = 0.78, 0.13
_TREE_GAP = 0.6  # As a share of the largest tree.
_HUB_LIMBS = 5  # Where this many limbs meet, as in a spider, there is a body.
_WRIST_RADIUS = 0.024  # Metres, for a man's hand.


def sculpt_creature(survey: Survey) -> tuple[Stance, Sculpture]:
    anatomy, stance = find_anatomy(survey), Stance(usual_pose(survey))
    trees: dict[int, list[int]] = defaultdict(list)
    for node in anatomy.above:
        trees[anatomy.top_of(node)] += [node, *(survey.below(node) if node in anatomy.hands else [])]
    extents = [float(np.ptp(stance.points[nodes], axis=0).max()) for nodes in (*trees.values(), list(trees))]
    stance.view(stance.points[min(trees)], np.eye(3), 1 / (max(extents[:-1]) or extents[-1] or 1))
    _shorten_markers(survey, stance, anatomy)
    radii = _radii(survey, stance, anatomy)
    thinnest = sum(_span(stance, anatomy, node) for node in radii) / _MOST_SLENDER
    radii = spread(stance, anatomy, {node: np.maximum(pair, thinnest) for node, pair in radii.items()})
    radii = _flared(
        survey, stance, anatomy, {node: np.maximum(pair, thinnest) for node, pair in radii.items()}
    )
    _line_up(stance, trees)

    sculpture = Sculpture(math.inf)
    down = _towards_feet(stance, anatomy, radii)
    _add_bones(sculpture, stance, anatomy, radii, down)
    _add_last_bones(sculpture, survey, stance, anatomy, radii)
    for head in _heads(survey, anatomy):
        if head in radii:
            _add_head(sculpture, stance, anatomy, head, float(radii[head][0]), down)
    for wrist, digits in anatomy.hands.items():
        add_lone_hand(sculpture, stance, wrist, digits)
    for node in anatomy.above.keys() - radii.keys() - anatomy.hands.keys() - set(anatomy.above.values()):
        sculpture.add(Flesh(node, 0.05), blob(stance.points[node], 0.1, blend=0.02))
    area = sum(_area(piece.shape) for piece in sculpture.pieces)
    sculpture.longest_edge = math.sqrt(area / _VERTICES)
    return stance, sculpture


def _span(stance: Stance, anatomy: Anatomy, node: int) -> float:
    return length(stance.points[node] - stance.points[anatomy.above[node]])


def _area(shape: Loft) -> float:
    return math.pi * float(np.ptp(shape.sections[:, 0]) * shape.sections[:, 1:3].sum(axis=1).mean())


def _heads(survey: Survey, anatomy: Anatomy) -> list[int]:
    heads = [node for node in anatomy.above if "head" in survey.names[node].parts]
    return [node for node in heads if anatomy.above[node] not in (-1, *heads)]


def _shorten_markers(survey: Survey, stance: Stance, anatomy: Anatomy) -> None:
    """A joint that only marks the end of a toe or a head may lie far beyond it: the flesh stops short."""
    for node, start in anatomy.above.items():
        if "tip" not in survey.names[node].parts or start < 0 or anatomy.above[start] < 0:
            continue
        longest, span = 1.2 * _span(stance, anatomy, start), _span(stance, anatomy, node)
        if "head" in survey.names[start].parts:
            longest *= 2.2
        if (
            survey.reach[node] == 0
            and survey.names[start].parts & {"finger", "toes", "head"}
            and span > longest
        ):
            stance.shift(node, (stance.points[start] - stance.points[node]) * (1 - longest / span))


def _radii(survey: Survey, stance: Stance, anatomy: Anatomy) -> dict[int, Floats]:
    """At the start and the end of the bone that leads to each node."""
    spans = {node: _span(stance, anatomy, node) for node, start in anatomy.above.items() if start >= 0}
    tops = {node: anatomy.top_of(node) for node in anatomy.above}
    totals: dict[int, float] = defaultdict(float)
    for node, span in spans.items():
        totals[tops[node]] += span
    beyond = dict.fromkeys(anatomy.above, 0.0)
    for head in _heads(survey, anatomy):
        beyond[head] = _HEAD_SHARE * totals[tops[head]]
    for node in reversed(spans):
        beyond[anatomy.above[node]] += beyond[node] + spans[node]
    radii = {}
    for node, span in spans.items():
        top = tops[node]
        shares = np.array([beyond[node] + span, beyond[node]]) / max(beyond[top], 1e-9)
        size = min(max(totals[top], 1e-3), 3.5)  # More limbs than a dog has do not make a thicker trunk.
        radii[node] = size * (_TIP_RADIUS + _RADIUS_GAIN * np.minimum(shares, 1 - shares))
        if len(spans) == len(set(map(anatomy.above.get, spans))):  # A plain chain is a stout worm.
            radii[node] = size * (0.035 + 0.04 * np.minimum(shares, 1 - shares))
        if node in anatomy.hands:
            wrist = _WRIST_RADIUS * hand_size(stance, node, anatomy.hands[node])
            radii[node] = wrist * np.array([1.5, 0.8])
    return radii


def _flared(survey: Survey, stance: Stance, anatomy: Anatomy, radii: dict[int, Floats]) -> dict[int, Floats]:
    """Where a leg or a neck leaves the trunk, it starts with most of the trunk's girth."""
    girths: dict[int, float] = defaultdict(float)
    for node, (first, last) in radii.items():
        girths[anatomy.above[node]], girths[node] = max(girths[anatomy.above[node]], first), last
    floors = {node: _FLARE * girth for node, girth in girths.items()}
    flared = {}
    for node, pair in radii.items():
        floor = 0.0 if "tail" in survey.names[node].stem else floors[anatomy.above[node]]
        floors[node] = max(floors[node], floor - _FLARE_SLOPE * _span(stance, anatomy, node))
        flared[node] = np.maximum(pair, (min(floor, 1.8 * pair[0]), min(floors[node], 1.8 * pair[1])))
    return flared


def _towards_feet(stance: Stance, anatomy: Anatomy, radii: dict[int, Floats]) -> Floats:
    """From the trunk towards the ends of four or more limbs that lie to one side of it; else zero."""
    tips = sorted(radii.keys() - anatomy.above.values())
    if len(tips) < 4 or len(anatomy.above) > len(radii) + 1:
        return np.zeros(3)
    trunk = np.average(stance.points[list(radii)], axis=0, weights=[pair[1] ** 4 for pair in radii.values()])
    way = stance.points[tips].mean(axis=0) - trunk
    return way / length(way) if length(way) > 0.1 else np.zeros(3)


def _line_up(stance: Stance, trees: dict[int, list[int]]) -> None:
    """Put trees that are not joined, such as two hands, in a row, so that their skins stay apart."""
    corner = stance.points[trees[min(trees)]].min(axis=0)
    for top in sorted(trees):
        points = stance.points[trees[top]]
        stance.shift(top, corner - points.min(axis=0))
        corner = corner + (np.ptp(points[:, 0]) + _TREE_GAP) * LEFT


def _add_bones(
    sculpture: Sculpture, stance: Stance, anatomy: Anatomy, radii: dict[int, Floats], down: Floats
) -> None:
    forks = Counter(anatomy.above[node] for node in radii)
    thickest = max((float(pair.max()) for pair in radii.values()), default=0.0)
    for node, pair in radii.items():
        start = anatomy.above[node]
        # The belly hangs below the spine.
        ends = stance.points[[start, node]] + np.outer(np.maximum(pair - 0.6 * thickest, 0), down)
        # A wide blend makes a shoulder at a fork, but along a chain it would make a bamboo cane.
        near_fork = max(forks[start], forks[anatomy.above[start]]) > 1 and pair[1] < 0.85 * thickest
        blend = float(pair[0]) * (0.6 if near_fork else 0.15)
        shape = rod(ends[0], ends[1], pair, blend=blend, edge=0.55 * float(pair.min()))
        sculpture.add(Flesh(anatomy.owners[node], 0.7 * float(pair.mean())), shape)
    for hub in [node for node, count in forks.items() if count >= _HUB_LIMBS]:
        limbs = [node for node in radii if anatomy.above[node] == hub]
        radius = 0.8 * length([radii[node][0] for node in limbs[: 2 * _HUB_LIMBS]])
        sculpture.add(
            Flesh(anatomy.owners[limbs[0]], 0.3 * radius),
            blob(stance.points[hub], radius, blend=0.4 * radius),
        )


def _add_last_bones(
    sculpture: Sculpture, survey: Survey, stance: Stance, anatomy: Anatomy, radii: dict[int, Floats]
) -> None:
    """A last joint that turns has something to turn, though glTF does not say how long it is."""
    turns = np.ptp(survey.poses.rotations, axis=0).max(axis=1) > 0.01
    for node, pair in radii.items():
        if (
            survey.is_joint(node)
            and turns[node]
            and not survey.children[node]
            and not survey.names[node].parts & {"head"}
        ):
            start, radius = stance.points[node], float(pair[1])
            bone = start - stance.points[anatomy.above[node]]
            tip = start + bone * min(0.8, (8 if len(radii) < 3 else 2.5) * radius / max(length(bone), 1e-9))
            shape = rod(start, tip, [radius, 0.85 * radius], blend=0.2 * radius, edge=0.5 * radius)
            sculpture.add(Flesh(node, 0.7 * radius), shape)


def _add_head(
    sculpture: Sculpture, stance: Stance, anatomy: Anatomy, head: int, neck: float, down: Floats
) -> None:
    """A skull, a muzzle along the longest bone that leaves it, and ears if the creature stands on legs."""
    base = stance.points[head]
    tips = [stance.points[node] for node, start in anatomy.above.items() if start == head]
    tip = max(tips or [2 * base - stance.points[anatomy.above[head]]], key=lambda each: length(each - base))
    axes, flesh = frame(tip - base, -down), Flesh(head, 0.5 * neck)  # Up, sideways and ahead.

    def at(*place: float) -> Floats:
        return np.asarray(base + neck * np.array(place) @ axes)

    sculpture.add(
        flesh,
        blob(at(0.1, 0, 0.6), neck * np.array([1.15, 1.15, 1.4]), axes=axes, blend=0.4 * neck),
        rod(at(-0.1, 0, 1), at(-0.2, 0, 2.6), [0.75 * neck, 0.48 * neck], blend=0.3 * neck),
    )
    for side in (1, -1) if down.any() and abs(axes[2] @ down) < 0.8 else ():
        radii = neck * np.array([(0.26, 0.45), (0.2, 0.36), (0.12, 0.14)])
        ends = at(0.8, 0.6 * side, 0.2), at(1.8, 0.9 * side, 0.1)
        sculpture.add(flesh, rod(*ends, radii, blend=0.3 * neck, across=axes[2], edge=0.13 * neck))
