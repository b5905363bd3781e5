"""Which of a creature's bones get flesh. Nodes are a survey's points: the joints, then the End Sites."""

import re
from typing import NamedTuple

import numpy as np

from animengine._arrays import Bools, Floats
from animengine.rigging.body.hands import FINGERS, digits_of
from animengine.rigging.fingers import find_fingers
from animengine.rigging.names import words_of
from animengine.rigging.survey import Survey
from animengine.rigging.vectors import dot, norm, unit

_STRAY = re.compile(
    r"(?<![a-z])(footsteps?|ik|pole|target|ctrl|control|prop|weapon|socket|armou?r|camera)(?![a-z])"
)
_CARRIER = re.compile("root|armature|reference|world|master|scene", re.IGNORECASE)
_LOOSE = 0.1  # A bone whose length varies by this share is no bone: what hangs on it moves freely.
_MOST_BRANCHES, _MOST_STEPS = 48, 150  # The mesh has too few vertices to show more.


class Anatomy(NamedTuple):
    """A simplified forest of the nodes that lie inside the creature, parents first."""

    above: dict[int, int]  # The next kept node towards the root, or -1.
    owners: dict[int, int]  # The joint that moves the bone which ends at the node.
    hands: dict[int, dict[str, list[int]]]  # For each wrist, the nodes along its fingers, which are not kept.

    def top_of(self, node: int) -> int:
        while self.above[node] >= 0:
            node = self.above[node]
        return node


def find_anatomy(survey: Survey) -> Anatomy:
    kept = _without_strays(survey)
    hands = _find_hands(survey, kept)
    parents = _without_carriers(survey, kept, set(hands))
    branches = _branches(survey, parents)
    for wrist in hands:
        parents.update(dict.fromkeys(survey.below(wrist), -2))
    branches = [nodes for each in branches if (nodes := [node for node in each if parents[node] > -2])]
    step = sum(survey.lengths[branch[1:]].sum() for branch in branches) / _MOST_STEPS
    forks = {branch[0] for branch in branches} | set(hands)
    above: dict[int, int] = {}
    owners: dict[int, int] = {}
    for first, *others in branches:
        above.setdefault(first, -1)
        owners.setdefault(first, first)
        last, run = first, []
        for node in others:
            run.append(node)
            lengths = np.cumsum(survey.lengths[run])
            if node in forks or node == others[-1] or lengths[-1] > step:
                above[node], owners[node] = last, parents[run[np.searchsorted(lengths, lengths[-1] / 2)]]
                last, run = node, []
    return Anatomy(above, owners, {wrist: digits for wrist, digits in hands.items() if wrist in above})


def _without_strays(survey: Survey) -> Bools:
    """(nodes,) False for markers, targets and props, and for a frozen copy of a chain that moves."""
    words = [words_of(name) for name in survey.skeleton.names]
    moves = np.ptp(survey.poses.rotations, axis=0).max(axis=1) > 1e-4
    kept, counts = np.array([not _STRAY.search(each) for each in words]), np.ones(len(words))
    for joint, parent in reversed(list(enumerate(survey.skeleton.parents.tolist()))):
        if parent >= 0:
            kept[parent] |= kept[joint]
            moves[parent] |= moves[joint]
            counts[parent] += counts[joint]
    kept |= ~kept.any()
    kinds = [(parent, *each.split()[-1:]) for parent, each in zip(survey.parents, words, strict=False)]
    central = {kind for joint, kind in enumerate(kinds) if moves[joint] and not survey.names[joint].side}
    for joint in np.flatnonzero(~moves & (counts > 3)).tolist():
        if survey.names[joint].side and kinds[joint] in central:
            kept &= ~survey.skeleton.subtree(joint)
    return np.concatenate([kept, kept[survey.parents[len(words) :]]])


def _find_hands(survey: Survey, kept: Bools) -> dict[int, dict[str, list[int]]]:
    """Joints that carry five jointed fingers, all leaving on one side, and little else."""
    hands = {}
    for joint in np.flatnonzero(kept).tolist():
        if not 2 <= len(survey.children[joint]) <= 6 or len(survey.below(joint)) > 40:
            continue
        digits = digits_of(survey, find_fingers(survey, joint))
        if len(digits) < len(FINGERS) or min(map(len, digits.values())) < 3:
            continue
        usual = np.median(norm(survey.points[:, survey.below(joint)] - survey.points[:, [joint]]), axis=0)
        knuckles = survey.points[-1, [digits[name][0] for name in FINGERS[1:]]] - survey.points[-1, joint]
        side_by_side = dot(unit(knuckles), unit(knuckles.mean(axis=0))).min() > 0.8
        if side_by_side and usual.max() < 3.5 * norm(knuckles).mean():
            hands[joint] = digits
    # Of an arm that forks above the wrist, only the lowest fork is the hand.
    return {wrist: digits for wrist, digits in hands.items() if not hands.keys() & survey.below(wrist)}


def _without_carriers(survey: Survey, kept: Bools, wrists: set[int]) -> dict[int, int]:
    """Each kept node's parent, but -1 below a root that only carries things about, as on the floor."""
    parents = {node: survey.parents[node] for node in np.flatnonzero(kept).tolist()}
    spans = norm(survey.points - survey.points[:, survey.parents])
    loose = np.ptp(spans, axis=0) > _LOOSE * np.maximum(survey.lengths, 0.1 * survey.reach)
    bones: Floats = survey.lengths[kept & (survey.lengths > 0)]
    usual = float(np.median(bones)) if len(bones) else 0.0
    for node in list(parents):
        if parents[node] >= 0 or node in wrists:
            continue
        below = [child for child in survey.children[node] if kept[child]]
        named = _CARRIER.search(survey.skeleton.names[node]) is not None
        free = [child for child in below if survey.is_joint(child) and survey.reach[child] > 0]
        if len(below) == 1 and free and (named or not 0 < survey.lengths[free[0]] < 3 * usual):
            parents[free[0]] = -1
        for child in free:
            if loose[child] or (child in wrists and survey.lengths[child] == 0):
                parents[child] = -1
        if below and all(parents[child] < 0 for child in below):
            del parents[node]
    return parents


def _branches(survey: Survey, parents: dict[int, int]) -> list[list[int]]:
    """The longest ways down the forest, each from a root or from a node on an earlier way."""
    reach, heirs = dict.fromkeys(parents, 0.0), {}
    for node, parent in reversed(parents.items()):
        if parent >= 0 and (span := reach[node] + survey.lengths[node]) > reach[parent]:
            reach[parent], heirs[parent] = span, node
    spans = {
        node: reach[node] + (survey.lengths[node] if parent >= 0 else 0)
        for node, parent in parents.items()
        if heirs.get(parent) != node
    }
    longest = max(spans.values())
    branches: list[list[int]] = []
    for node in sorted(spans, key=lambda node: -spans[node])[:_MOST_BRANCHES]:
        is_root = parents[node] < 0
        if spans[node] > (0.05 if is_root else 0.002) * longest or (is_root and longest == 0):
            branch = [node] if is_root else [parents[node], node]
            while branch[-1] in heirs:
                branch.append(heirs[branch[-1]])
            if is_root or any(branch[0] in earlier for earlier in branches):
                branches.append(branch)
    return branches
