"""Sampling, forward kinematics and crowds, beside Panda3D and pymotion."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from pymotion.ops.skeleton import fk

import animengine as ae
from benchmarks import panda
from benchmarks.timing import best_times, costlier, duration, faster, require_agreement

STEP = 1 / 60


def spread_out(character: ae.Character, count: int, **options) -> ae.Crowd:
    """Every member at its own time, place and heading."""
    crowd, rng = ae.Crowd(character, count, **options), np.random.default_rng(0)
    crowd.times = rng.uniform(0, character.clips[0].duration, count)
    crowd.positions, crowd.headings = rng.normal(size=(count, 3)), rng.uniform(-3, 3, count)
    return crowd


def crowds(character: ae.Character) -> None:
    clip = character.clips[0]
    ours, theirs = ae.Crowd(character, 1000, threads=1), panda.Characters(clip, 1000)
    # On whole frames: between them Panda3D blends matrices, which is close to slerp but not equal.
    ours.times = np.random.default_rng(0).integers(max(clip.frame_count - 1, 1), size=1000) * clip.frame_time
    theirs.pose(ours.times)
    require_agreement("Crowd and Panda3D", ours.world_positions(), theirs.world_positions())

    ours, screws, duals = (
        spread_out(character, 1000, threads=1, interpolation=mode) for mode in (None, "sclerp", "sclerp")
    )
    duals.palette("dqs")
    times = best_times(
        *(lambda crowd=crowd: crowd.update(STEP) for crowd in (ours, screws, duals)),
        lambda: theirs.pose(ours.times),
    )
    faster(f"Crowd.update, 1,000 × {len(clip.skeleton)} joints", times[0], "Panda3D", times[3], 75)
    costlier("  with ScLERP", times[1], "slerp, matrices", times[0], 2)
    costlier("  with ScLERP and dual quaternions", times[2], "slerp, matrices", times[0], 2)

    one, two = (spread_out(character, 10_000, threads=threads) for threads in (1, 2))
    require_agreement("One thread and two", two.world_positions(), one.world_positions(), 0)
    # Virtual cores are often shared, so see what a second thread gives to plain arithmetic at the same time.
    angles, sines = np.random.default_rng(0).random((2, 2, 200_000))
    with ThreadPoolExecutor(1) as helper:
        times = best_times(
            lambda: two.update(STEP),
            lambda: one.update(STEP),
            lambda: [helper.submit(np.sin, angles[0], sines[0]), np.sin(angles[1], sines[1])][0].result(),
            lambda: np.sin(angles, sines),
        )
    faster("Crowd.update, 10,000, two threads", times[0], "one thread", times[1], 1.7)
    print(f"  numpy.sin on two threads, for scale: {times[3] / times[2]:.3g}× as fast")


def scaling(character: ae.Character) -> None:
    costs, memory = [], []
    for count in (10, 100, 1000, 10_000, 100_000):
        tracemalloc.start()
        crowd = spread_out(character, count, threads=1)
        memory.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
        (seconds,) = best_times(lambda crowd=crowd: crowd.update(STEP), seconds=1.0)
        costs.append(f"{duration(seconds / count)} of {count:,}")
    print(f"Time for each character, one thread: {'; '.join(costs)}")
    print(f"Memory reserved for each character: {(memory[-1] - memory[-2]) / 90_000:,.0f} bytes")
    clip = character.clips[0]
    if clip.tracks is None:
        keys = clip.frame_count * len(clip.skeleton)
        print(f"Memory for each key of a joint: {clip.keys.rigid.nbytes / keys:.1f} bytes")


def clips(clip: ae.Clip) -> None:
    skeleton, poses, times = clip.skeleton, clip.frames(), clip.times
    if (skeleton.parents[1:] < 0).any() or (poses.scales != 1).any():
        print("pymotion is left out: it has neither scale nor a second root.")
        return
    parents = np.maximum(skeleton.parents, 0)
    rotations, roots, offsets = poses.rotations, poses.translations[:, 0].copy(), poses.translations
    if not np.ptp(offsets[:, 1:], axis=0).any():
        offsets = offsets[0]
    require_agreement("Clip and pymotion", poses.world_positions(), fk(rotations, roots, offsets, parents)[0])
    ours, theirs = best_times(
        lambda: clip.sample(times).world_positions(), lambda: fk(rotations, roots, offsets, parents)
    )
    faster(f"Sample and world positions, {len(times):,} frames", ours, "pymotion fk", theirs, 8)

    time, own_offsets = 0.37 * clip.duration, poses.translations[0]
    ours, theirs = best_times(
        lambda: clip.sample(time).world_matrices(), lambda: fk(rotations[0], roots[0], own_offsets, parents)
    )
    faster("Sample and world matrices, one pose", ours, "pymotion fk", theirs, 4)
