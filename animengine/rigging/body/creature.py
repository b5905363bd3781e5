"""A skin for what is not a humanoid: thick where much hangs on both ends of a bone, thin at the tips."""

import math
from collections import defaultdict

import numpy as np

from animengine._arrays import Floats
from animengine.geometry.implicit import Loft
from animengine.rigging.body.bones import Anatomy, find_anatomy
from animengine.rigging.body.hands import add_lone_hand, hand_size
from animengine.rigging.body.sculpture import LEFT, Flesh, Sculpture, blob, frame, length, rod
from animengine.rigging.body.spreading import spread
from animengine.rigging.body.stance import Stance, usual_pose
from animengine.rigging.survey import Survey
from animengine.rigging.vectors import across

# Radii, as shares of the length of all the bones: at a tip, and the gain with the share that lies beyond.
_TIP_RADIUS, _RADIUS_GAIN = 0.0045, 0.048
_HEAD_SHARE = 0.13  # A head weighs on its neck like this share of all the bones.
_MOST_SLENDER = 500  # Bone length over radius, summed: about 15 vertices go to each.
_VERTICES = 15_000  # For the shapes' whole area, about half of which is hidden inside others.
_WRIST_RADIUS = 0.024  # Metres, for a man's hand.


def sculpt_creature(survey: Survey) -> tuple[Stance, Sculpture]:
    anatomy, stance = find_anatomy(survey), Stance(usual_pose(survey))
    inside = [*anatomy.above, *(node for wrist in anatomy.hands for node in survey.below(wrist))]
    extent = float(np.ptp(stance.points[inside], axis=0).max())
    stance.view(stance.points[inside[0]], np.eye(3), 1 / (extent or 1))
    _shorten_markers(survey, stance, anatomy)
    radii = _radii(survey, stance, anatomy)
    thinnest = sum(_span(stance, anatomy, node) for node in radii) / _MOST_SLENDER
    radii = spread(stance, anatomy, {node: np.maximum(pair, thinnest) for node, pair in radii.items()})
    radii = {node: np.maximum(pair, thinnest) for node, pair in radii.items()}
    _part_trees(survey, stance, anatomy)

    sculpture = Sculpture(math.inf)
    for node in radii:
        _add_bone(sculpture, stance, anatomy, radii, node)
    for head in _heads(survey, anatomy):
        if head in radii:
            _add_head(sculpture, stance, anatomy, head, float(radii[head][0]))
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
    """A joint that only marks the end of a toe may lie anywhere beyond it, so the flesh stops short of it."""
    for node, start in anatomy.above.items():
        if "tip" not in survey.names[node].parts or start < 0 or anatomy.above[start] < 0:
            continue
        longest, span = 1.2 * _span(stance, anatomy, start), _span(stance, anatomy, node)
        if survey.reach[node] == 0 and survey.names[start].parts & {"finger", "toes"} and span > longest:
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
        # A trunk carries the limbs of both its ends, and a thick worm is more use than a thread.
        size = min(max(totals[top], 1e-3), 3.5)
        radii[node] = size * (_TIP_RADIUS + _RADIUS_GAIN * np.minimum(shares, 1 - shares))
        if len(spans) == len(set(map(anatomy.above.get, spans))):  # No forks.
            radii[node] = size * (0.035 + 0.04 * np.minimum(shares, 1 - shares))
        if node in anatomy.hands:
            wrist = _WRIST_RADIUS * hand_size(stance, node, anatomy.hands[node])
            radii[node] = wrist * np.array([1.5, 0.8])
    return radii


def _part_trees(survey: Survey, stance: Stance, anatomy: Anatomy) -> None:
    """Move trees that are not joined, such as two hands, into a row if they might touch."""
    members = defaultdict(list)
    for node in anatomy.above:
        members[anatomy.top_of(node)] += [node, *(survey.below(node) if node in anatomy.hands else [])]
    right = -math.inf
    for top in sorted(members):
        points = stance.points[members[top]]
        margin = max(0.35 * float(np.ptp(points, axis=0).max()), 0.15)
        shift = max(right - points[:, 0].min() + margin, 0.0)
        stance.shift(top, shift * LEFT)
        right = points[:, 0].max() + shift + margin


def _add_bone(
    sculpture: Sculpture, stance: Stance, anatomy: Anatomy, radii: dict[int, Floats], node: int
) -> None:
    start = anatomy.above[node]
    ends, pair = stance.points[[start, node]], radii[node]
    # A belly hangs from the spine towards the legs, which is where the middle of all the bones is.
    thickest = max(each.max() for each in radii.values())
    middle = stance.points[[each for each in radii if anatomy.top_of(each) == anatomy.top_of(node)]].mean(
        axis=0
    )
    sag = across(middle - ends.mean(axis=0), frame(ends[1] - ends[0])[2])
    sag *= min(0.5, 0.9 * thickest / max(length(sag), 1e-9))
    forks = sum(above == start for above in anatomy.above.values()) > 1
    if len(set(anatomy.above.values())) < len(radii) - 1:
        ends = ends + np.outer(np.maximum(pair / thickest - 0.5, 0), sag)
    blend = float(pair[0] * (1.2 if forks else 0.45 if _span(stance, anatomy, node) > pair[0] else 0.25))
    shape = rod(ends[0], ends[1], pair, blend=blend, edge=0.55 * float(pair.min()))
    sculpture.add(Flesh(anatomy.owners[node], 0.7 * float(pair.mean())), shape)


def _add_head(sculpture: Sculpture, stance: Stance, anatomy: Anatomy, head: int, neck: float) -> None:
    """A skull, and a muzzle along the longest bone that leaves it."""
    base = stance.points[head]
    tips = [stance.points[node] for node, start in anatomy.above.items() if start == head]
    tip = max(tips or [2 * base - stance.points[anatomy.above[head]]], key=lambda each: length(each - base))
    axes, flesh = frame(tip - base), Flesh(head, 0.5 * neck)
    skull = blob(base + 0.7 * neck * axes[2], neck * np.array([1.2, 1.2, 1.45]), axes=axes, blend=0.6 * neck)
    sculpture.add(flesh, skull)
    if length(tip - base) > 2.5 * neck:
        sculpture.add(flesh, rod(base, tip - 0.2 * neck * axes[2], [neck, 0.5 * neck], blend=0.4 * neck))
