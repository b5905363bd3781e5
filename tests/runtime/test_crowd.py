import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation, Slerp

import animengine as ae
from animengine.animation.interpolation import INTERPOLATIONS
from animengine.runtime.crowd import Crowd
from animengine.skinning.palette import dual_quaternion_palette, matrix_palette
from tests.rigs import blob, random_clip, random_rotations, reference_world_matrices, rotation

COUNT = 37  # Not a multiple of sixteen.


def character_with_clips(*, joints=19, scaled=False):
    """Two clips of frames, one with wide turns; one of cubic and step tracks; one of sparse linear tracks."""
    rng = np.random.default_rng(0)
    character = blob(rng, joints=joints)
    skeleton = character.skeleton.replace(up="y")
    curved = [
        ae.Track(1, "rotation", [0, 0.13, 0.7], random_rotations(rng, 3), interpolation="cubic"),
        ae.Track(0, "translation", [0.1, 0.41], rng.normal(size=(2, 3)), interpolation="step"),
    ]
    if scaled:
        curved.append(ae.Track(2, "scale", [0, 0.5], [(1, 1, 1), (0.5, 2, 1)]))
    sparse = [ae.Track(3, "rotation", [0, 0.2, 1.0], random_rotations(rng, 3))]
    clips = [random_clip(rng, skeleton, step=step, frames=frames) for step, frames in ((0.1, 9), (1.5, 5))]
    clips += [ae.Clip.from_tracks(skeleton, tracks) for tracks in (curved, sparse)]
    return character.replace(skeleton=skeleton, clips=clips)


def scattered(character, count=COUNT, **options):
    rng = np.random.default_rng(1)
    crowd = Crowd(character, count, **options)
    crowd.clips = rng.integers(len(character.clips), size=count)
    crowd.times, crowd.speeds = rng.uniform(-2, 2, (2, count))
    return crowd


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("mode", [None, *INTERPOLATIONS])
def test_members_equal_their_clips_samples_where_they_are_placed(mode, scaled):
    character, rng = character_with_clips(scaled=scaled), np.random.default_rng(2)
    crowd = scattered(character, interpolation=mode)
    crowd.positions, crowd.headings = rng.normal(size=(COUNT, 3)), rng.uniform(-9, 9, COUNT)
    times = crowd.times + 0.3 * crowd.speeds
    crowd.update(0.3)
    for member, found in enumerate(crowd.world_matrices()):
        pose = character.clips[crowd.clips[member]].sample(times[member], interpolation=mode, loop=True)
        place = np.eye(4)
        place[:3, :3] = Rotation.from_euler("y", crowd.headings[member]).as_matrix()
        place[:3, 3] = crowd.positions[member]
        assert_allclose(found, place @ reference_world_matrices(pose), atol=5e-5)
    assert_allclose(crowd.world_positions(), crowd.world_matrices()[..., :3, 3])


@pytest.mark.parametrize("scaled", [False, True])
def test_palettes_equal_those_of_single_poses(scaled):
    character = character_with_clips(scaled=scaled)
    crowd = scattered(character)
    crowd.update(0.1)
    matrices, duals = crowd.palette("lbs").copy(), crowd.palette("dqs")
    assert duals.shape[2] == (5 if scaled else 2)
    for member in range(COUNT):
        pose = character.clips[crowd.clips[member]].sample(crowd.times[member])
        assert_allclose(matrices[member], matrix_palette(character.mesh, pose), atol=1e-4)
        expected = dual_quaternion_palette(character.mesh, pose)[:, :2]
        signs = np.sign((expected[:, 0] * duals[member, :, 0]).sum(axis=1))[:, None, None]
        assert_allclose(signs * duals[member, :, :2], expected, atol=1e-4)


@pytest.mark.parametrize(("old", "new"), [(0, 1), (2, 0), (1, 2)])
def test_a_cross_fade_is_an_eased_slerp_between_two_running_clips(old, new):
    character = character_with_clips(scaled=True)
    crowd = Crowd(character, 3)
    crowd.clips = old
    crowd.cross_fade([1], new, duration=0.8, time=0.05)
    crowd.update(0.2)
    first, second, share = character.clips[old].sample(0.2), character.clips[new].sample(0.25), 5 / 32
    pairs = zip(first.rotations, second.rotations, strict=True)
    blend = first.replace(
        rotations=[Slerp([0, 1], rotation(pair))(share).as_quat(scalar_first=True) for pair in pairs],
        translations=(1 - share) * first.translations + share * second.translations,
        scales=(1 - share) * first.scales + share * second.scales,
    )
    assert_allclose(crowd.world_matrices()[:2], [first.world_matrices(), blend.world_matrices()], atol=5e-5)
    crowd.update(0.7)
    assert_allclose(
        crowd.world_positions()[1], character.clips[new].sample(0.95, loop=True).world_positions(), atol=5e-5
    )


def test_interrupting_a_fade_does_not_pop():
    crowd = scattered(character_with_clips(scaled=True), root_motion=True)
    for clip in (1, 2, 0, 3):
        crowd.update(0.1)
        before = crowd.world_positions()
        crowd.cross_fade(slice(None), clip, duration=0.3)
        assert_allclose(crowd.world_positions(), before, atol=5e-5)


def test_root_motion_carries_a_walk_on_across_its_loop(mannequin):
    walk = mannequin.clips["walk"]
    stride = np.diff(walk.sample([0, walk.duration]).translations[:, 0], axis=0)[0]
    crowd = Crowd(mannequin, 1, root_motion=True)
    crowd.headings = np.pi / 2
    for _ in range(10):
        crowd.update(0.23 * walk.duration)
    expected = walk.sample(0.3 * walk.duration).world_positions() + 2 * stride
    assert_allclose(
        crowd.world_positions()[0], Rotation.from_euler("y", np.pi / 2).apply(expected), atol=1e-5
    )


def test_threads_change_nothing():
    character = character_with_clips()
    alone, shared = (scattered(character, 6500, threads=threads) for threads in (1, 3))
    assert len(shared._work) == 3
    for crowd in (alone, shared):
        crowd.update(0.1)
    assert np.array_equal(alone.palette("lbs"), shared.palette("lbs"))


def test_an_update_allocates_nothing_for_its_members():
    crowd = scattered(character_with_clips(scaled=True), 20_000, threads=1)
    crowd.update(0.1)
    tracemalloc.start()
    crowd.update(0.1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(crowd)  # Under a byte a member: only Python's own small objects.


def test_what_users_write_is_checked_before_a_kernel_sees_it():
    crowd = Crowd(character_with_clips(), 4)
    crowd.clips[2] = 4
    with pytest.raises(ValueError, match="Member 2 plays clip 4"):
        crowd.update(0.1)
    crowd.clips, crowd.times[3] = 0, np.nan
    with pytest.raises(ValueError, match=r"Member 3 .* NaN"):
        crowd.world_positions()
    with pytest.raises(ValueError, match="broadcast"):
        crowd.times = np.zeros(5)


def test_the_kernels_are_right_on_a_processor_with_only_narrow_vectors(tmp_path):
    program = """
import numpy as np, animengine as ae
from tests.runtime.test_crowd import *
character = character_with_clips()
character = character.replace(clips=character.clips[:2])
crowd = scattered(character)
pose = character.clips[0].sample(0.33)
results = crowd.world_positions(), *ae.skin(character, pose, normals=True)
"""
    saved, here = tmp_path / "results.npz", {}
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    subprocess.run(
        [sys.executable, "-c", f"{program}np.savez({str(saved)!r}, *results)"], env=environment, check=True
    )
    exec(program, here)
    with np.load(saved) as there:
        for found, expected in zip(there.values(), here["results"], strict=True):
            assert_allclose(found, expected, atol=5e-5)
