"""Measure retargeting: every humanoid clip in a folder onto every humanoid there, and the built-in one.

    python benchmarks/retargeting.py FOLDER [--onto FILE ...]

For each target it prints the worst figure over all clips, and the clip that gave it:

- direction: the angle between a limb's bone and the source's, with foot locking off;
- slide: how much further a planted foot moves in one contact than the source's does, as a share of height;
- sink: how far a sole goes below the floor, likewise.
"""

import argparse
import time
import warnings
from itertools import pairwise
from pathlib import Path

import numpy as np

import animengine as ae
from animengine.rigging.contacts import find_footing, measure_feet, runs
from animengine.rigging.humanoid import NotHumanoidError
from animengine.rigging.retarget import humanoid_of, retarget

SUFFIXES = (".bvh", ".glb", ".gltf", ".vrm")


def humanoids(paths):
    for path in paths:
        character = ae.load(path)
        try:
            yield path.name, character, humanoid_of(character, {}, path.name)
        except NotHumanoidError:
            continue


def axes(humanoid):
    return np.array([humanoid.left, humanoid.up, humanoid.forward])


def directions(humanoid, poses):
    """(frames, 8 bones, 3) in the figure's own left, up and forward."""
    points = poses.world_positions() @ axes(humanoid).T
    limbs = [limb(side) for limb in (humanoid.arm, humanoid.leg) for side in ("left", "right")]
    bones = np.stack([points[:, b] - points[:, a] for limb in limbs for a, b in pairwise(limb)], axis=1)
    return bones / np.linalg.norm(bones, axis=-1, keepdims=True)


def slides(humanoid, poses, planted, ground):
    """For each contact of an ankle or a ball, the furthest that it gets from where it landed, in heights."""
    points = measure_feet(humanoid, poses).points @ axes(humanoid).T
    points = (points - humanoid.leg_length * ground[:, None, None])[..., ::2] / humanoid.height
    return np.array(
        [
            np.linalg.norm(points[start:stop, side, point] - points[start, side, point], axis=-1).max()
            for side, point in np.ndindex(2, 2)
            for start, stop in runs(planted[:, side, point])
        ]
    )


def measure(clip, source, character, target):
    """The worst direction in degrees; each contact's excess slide, locked and free; the sink; the seconds."""
    poses = clip.frames()
    free = retarget(clip, character, foot_lock=False).frames()
    start = time.process_time()
    locked = retarget(clip, character).frames()
    seconds = time.process_time() - start
    cosines = (directions(source, poses) * directions(target, free)).sum(axis=-1)
    footing = find_footing(source, poses, clip.frame_time)
    ground = clip.times[:, None] * (axes(source) @ footing.belt) / source.leg_length
    own = slides(source, poses, footing.planted, ground)
    excess = [slides(target, each, footing.planted, ground) - own for each in (locked, free)]
    sink = max(-measure_feet(target, locked).heights.min(), 0) / target.height
    return np.degrees(np.arccos(min(cosines.min(), 1))), *excess, sink, seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--onto", type=Path, nargs="*", default=[], help="further characters")
    parser.add_argument("--only-onto", action="store_true", help="leave out the folder's own skeletons")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ae.FormatWarning)
    found = list(humanoids(sorted(path for path in arguments.folder.rglob("*") if path.suffix in SUFFIXES)))
    builtin = ae.builtin_character()
    targets = [
        ("built-in", builtin, humanoid_of(builtin, {}, "built-in")),
        *humanoids(arguments.onto),
    ]
    print(
        "target | clips | direction | contacts | over 0.5% unlocked | locked | worst slide | sink | frames/s"
    )
    for name, character, target in targets + ([] if arguments.only_onto else found):
        sources = [each for each in found if each[1].clips and each[1] is not character]
        rows = [measure(other.clips[0], source, character, target) for _, other, source in sources]
        angles, locked, free, sinks, seconds = zip(*rows, strict=True)
        worst = [each.max(initial=0) for each in locked]
        locked, free = np.concatenate(locked), np.concatenate(free)
        frames = sum(other.clips[0].frame_count for _, other, _ in sources)
        print(
            f"{name} | {len(rows)} | {max(angles):.2f}° | {len(locked)} | {(free > 0.005).sum()} | "
            f"{(locked > 0.005).sum()} | {max(worst):.2%} ({sources[np.argmax(worst)][0]}) | "
            f"{max(sinks):.2%} | {frames / sum(seconds):,.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
