"""Planted feet and uneven ground, judged by the skin of the soles and not by the animator's own contacts."""

import math

import numpy as np
import pytest

import animengine as ae
from animengine.rigging.contacts import runs
from tests.runtime.games import HEIGHT, locomotion, slider, track, world

TOUCHING = 0.003  # Metres.


def soles(animator, script, rate=60):
    """(frames, left and right, heel and ball, 3) of the skin. `script` holds seconds, pace and direction."""
    mesh, rest = animator.character.mesh, animator.character.skeleton.rest
    skin, joints = ae.skin(animator.character, rest), rest.world_positions()
    marks = [
        joints[animator.joint(f"{side}_{part}")] * (1, 0, 1)
        for side in ("left", "right")
        for part in ("foot", "toes")
    ]
    chosen = [np.linalg.norm((skin - mark) * (1, 5, 1), axis=1).argmin() for mark in marks]
    bound, frames = np.c_[mesh.positions[chosen], np.ones(4)], []
    for seconds, pace, direction in script:
        animator["pace"] = pace
        animator.turn_towards(direction)
        for _ in range(round(seconds * rate)):
            animator.update(1 / rate)
            matrices = (animator.transform @ animator.pose.world_matrices() @ mesh.inverse_binds)[
                mesh.joints[chosen]
            ]
            frames.append(np.einsum("vi,viab,vb->va", mesh.weights[chosen], matrices, bound)[:, :3])
    return np.reshape(frames, (-1, 2, 2, 3))


def clearances(points, ground):
    return points[..., 1] - np.vectorize(ground)(points[..., 0], points[..., 2])


def slides(points, ground=lambda x, z: 0.0, rate=60):
    """How far each heel or ball gets from where it came down, in each stay of 0.1 s or more on the ground."""
    down = clearances(points, ground) < TOUCHING
    return [
        np.linalg.norm(points[start:stop, side, end] - points[start, side, end], axis=1).max()
        for side, end in np.ndindex(2, 2)
        for start, stop in runs(down[:, side, end])
        if stop - start >= 0.1 * rate
    ]


AHEAD = (0, 0, 1)
SCRIPTS = {
    "walk": [(3, 1, AHEAD)],
    "jog": [(3, 1.5, AHEAD)],
    "stroll": [(3, 0.5, AHEAD)],
    "start and stop": [(0.5, 0, AHEAD), (1.3, 1, AHEAD), (1.2, 2, AHEAD), (2, 0, AHEAD)],
    "corners": [(1, 1, AHEAD), (1.2, 1, (1, 0, 0)), (1.2, 2, (0, 0, -1)), (1.5, 1, (0.1, 0, 1))],
    "turn on the spot": [(0.3, 0, AHEAD), (2, 0, (1, 0, 0))],
}


@pytest.mark.parametrize("script", SCRIPTS)
def test_planted_feet_move_less_than_a_hundredth_of_the_height(mannequin, script):
    found = slides(soles(locomotion(mannequin, lock_feet=True), SCRIPTS[script]))
    assert len(found) >= 6
    assert max(found) < 0.01 * HEIGHT


def test_without_the_lock_they_slide(mannequin):
    assert max(slides(soles(locomotion(mannequin), SCRIPTS["corners"]))) > 0.05 * HEIGHT


@pytest.mark.parametrize("slope", [(0, 0.25), (0, -0.25), (0.25, 0)])
def test_feet_stay_put_on_a_slope_and_out_of_it(mannequin, slope):
    def ground(x, z):
        return 3 + slope[0] * x + slope[1] * z

    points = soles(locomotion(mannequin, lock_feet=True, ground=ground), [(2.5, 1, AHEAD), (1.5, 0, AHEAD)])
    found = slides(points, ground)
    assert len(found) >= 8 and max(found) < 0.01 * HEIGHT
    assert clearances(points, ground).min() > -0.01
    assert np.abs(clearances(points[-1], ground)).max() < TOUCHING


@pytest.mark.parametrize("riser", [0.15, -0.15])
def test_stairs_are_climbed_without_a_pop(mannequin, riser):
    def ground(x, z):
        return riser * math.floor(z / 0.45 + 0.5)

    points = soles(locomotion(mannequin, lock_feet=True, ground=ground), [(5, 1, AHEAD)], rate=120)
    assert points[-1, ..., 1].mean() == pytest.approx(13.5 * riser, abs=0.25)
    assert np.abs(np.diff(points[..., 1], axis=0)).max() * 120 < 4  # Metres a second.
    assert (clearances(points, ground) < -0.02).any(axis=(1, 2)).mean() < 0.05
    assert (np.abs(clearances(points, ground)) < 0.01).any(axis=(1, 2)).mean() > 0.8


def test_after_a_turn_the_feet_step_back_under_the_body(mannequin):
    ends = []
    for lock_feet in (True, False):
        animator = locomotion(mannequin, lock_feet=lock_feet)
        ends.append(soles(animator, [(1.3, 1, AHEAD), (2.5, 0, (-1, 0, -1))])[-1])
    assert np.linalg.norm(ends[0] - ends[1], axis=-1).max() < 0.06 * HEIGHT


def test_a_boot_that_hangs_beside_the_hips_goes_with_its_ankle(mannequin):
    own, ankle = mannequin.skeleton, mannequin.skeleton.index("LeftFoot")
    offsets = [*own.rest.translations, own.rest.world_positions()[ankle]]
    skeleton = ae.Skeleton([*own.names, "Boot"], [*own.parents, -1], offsets, end_sites=own.end_sites, up="y")
    animator = ae.Animator(ae.Character(skeleton), ground=lambda x, z: 0.5 * x)
    animator.add_state("stand", ae.Clip.from_poses(skeleton.rest, frame_time=0.1))
    animator.update(0.1)
    assert world(animator)[-1, 1] > offsets[-1][1] + 0.03
    np.testing.assert_allclose(animator.attachment("Boot"), animator.attachment("LeftFoot"), atol=1e-6)


def test_a_teleport_takes_the_feet_along(mannequin):
    animator = locomotion(mannequin, lock_feet=True, ground=lambda x, z: 5.0 * (x > 10))
    before = track(animator, 0.2)[-1]
    animator.update(1e-3)
    animator.position = (20, 0, 0)
    np.testing.assert_allclose(world(animator) - (20, 5, 0), before, atol=2e-3)


def test_what_needs_a_humanoid_or_a_height_says_so(mannequin):
    with pytest.raises(ValueError, match="Placing feet needs a humanoid"):
        ae.Animator(slider()[0], lock_feet=True)
    with pytest.raises(ValueError, match="ground's height at x = 0, z = 0 is nan"):
        locomotion(mannequin, ground=lambda x, z: math.nan).update(0.1)
