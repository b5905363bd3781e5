"""Telling a hand's fingers apart, and finding their joints."""

import numpy as np

from animengine.rigging.names import FINGERS
from animengine.rigging.survey import Survey
from animengine.rigging.vectors import across, dot, norm, unit

SEGMENTS = dict.fromkeys(FINGERS, ("proximal", "intermediate", "distal"))
SEGMENTS["thumb"] = ("metacarpal", "proximal", "distal")

_KNUCKLE = 0.3  # A joint nearer to the wrist than this share of the fingertip's distance lies in the palm.


def find_fingers(survey: Survey, hand: int) -> dict[str, int]:
    """Joints by part, such as "index_proximal"."""
    chains = _chains(survey, hand)
    named: dict[str, list[int]] = {}
    for chain in chains:
        for finger in FINGERS:
            if any(finger in survey.names[point].parts for point in chain):
                named.setdefault(finger, chain)
    if len(named) < min(len(chains), 5) and len(named) < 2:
        named = _by_place(survey, hand, chains)
    return {
        f"{finger}_{segment}": joint
        for finger, chain in named.items()
        for segment, joint in zip(SEGMENTS[finger], _phalanges(survey, hand, chain, finger), strict=False)
    }


def _chains(survey: Survey, hand: int) -> list[list[int]]:
    """The unbranched ends of the tree below `hand` that have at least one bone."""
    chains = []
    for tip in survey.below(hand):
        if survey.children[tip]:
            continue
        chain = [tip]
        while (above := survey.parents[chain[0]]) != hand and len(survey.children[above]) == 1:
            chain.insert(0, above)
        if survey.reach[chain[0]] > 0 and not any("helper" in survey.names[each].parts for each in chain):
            chains.append(chain)
    return chains


def _by_place(survey: Survey, hand: int, chains: list[list[int]]) -> dict[str, list[int]]:
    """The thumb is the one that stands apart, nearest to the wrist. The others follow it across the palm."""
    if not 2 <= len(chains) <= 5:
        return {}
    points = survey.rest_points - survey.rest_points[hand]
    middles = np.array([points[chain[-3:]].mean(axis=0) for chain in chains])
    axis = unit(middles.mean(axis=0) if len(chains) > 2 else points[hand] - points[survey.parents[hand]])
    thumb = int(dot(middles, axis).argmin())
    order = np.argsort(norm(across(middles - middles[thumb], axis)), kind="stable")
    return {finger: chains[index] for finger, index in zip(FINGERS, order, strict=False)}


def _phalanges(survey: Survey, hand: int, chain: list[int], finger: str) -> list[int]:
    """The joints of `chain` from the knuckle on, without those that only lead to it or mark its tip."""
    points = survey.rest_points - survey.rest_points[hand]
    start = 0
    while start < len(chain) - 2:
        here, following = points[chain[start]], points[chain[start + 1]]
        in_palm = finger != "thumb" and norm(here) < _KNUCKLE * norm(points[chain[-1]])
        leads_aside = (
            len(chain) - start > 4 and dot(unit(following - here), unit(points[chain[-1]] - following)) < 0.7
        )
        if not (in_palm or leads_aside):
            break
        start += 1
    return [
        point for point in chain[start:] if survey.is_joint(point) and "tip" not in survey.names[point].parts
    ]
