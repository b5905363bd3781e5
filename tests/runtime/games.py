"""Animators and clips that the runtime's tests share."""

import numpy as np
from scipy.spatial.transform import Rotation

import animengine as ae
from animengine.animation.edits import restate_clip, restate_skeleton

HEIGHT, WALK_STRIDE, WALK_TIME = 1.75, 1.34, 1.1
Z_UP = np.array([(1.0, 0, 0), (0, 0, -1), (0, 1, 0)])


def locomotion(character, **options):
    animator = ae.Animator(character, **options)
    animator.add_state("move", {"idle": 0, "walk": 1, "run": 2}, by="pace", footsteps=True)
    animator.add_state("jump", "jump", loop=False)
    return animator


def playing(character, clip, **options):
    animator = ae.Animator(character)
    animator.add_state("only", clip, **options)
    return animator


def world(animator):
    """(joints, 3) in the game's world."""
    return animator.pose.world_positions() @ animator.transform[:3, :3].T + animator.transform[:3, 3]


def track(animator, seconds, rate=60):
    """(frames, joints, 3) after each of the updates."""
    frames = []
    for _ in range(round(seconds * rate)):
        animator.update(1 / rate)
        frames.append(world(animator))
    return np.array(frames)


def in_centimetres_with_z_up(character):
    skeleton = restate_skeleton(character.skeleton, Z_UP, 100.0).replace(up="+z", unit=0.01)
    return ae.Character(
        skeleton, clips=[restate_clip(each, skeleton, Z_UP, 100.0) for each in character.clips]
    )


def moved(poses, headings, shifts):
    """Poses with one root, turned about Y and then moved."""
    turns, result = Rotation.from_rotvec(np.outer(headings, (0, 1, 0))), poses.replace()
    root = Rotation.from_quat(result.rotations[:, 0], scalar_first=True)
    result.rotations[:, 0] = (turns * root).as_quat(scalar_first=True)
    result.translations[:, 0] = turns.apply(result.translations[:, 0]) + shifts
    return result


def stride(clip):
    return np.diff(clip.sample([0, clip.duration]).translations[:, 0], axis=0)[0]


def slider():
    """A post with a tail, and clips that hold its last joint at a given offset."""
    skeleton = ae.Skeleton(
        ["base", "top", "tail", "tip"],
        [-1, 0, 1, 2],
        [(0, 0, 0), (0, 1, 0), (0, 0, 0), (0, -0.5, 0)],
        up="y",
        unit=1,
    )

    def holding(name, offset, seconds=1.0):
        translations = skeleton.rest.translations.copy()
        translations[3] = offset
        return ae.Clip.from_poses(
            ae.Pose(skeleton, translations=[translations] * 2), frame_time=seconds, name=name
        )

    return ae.Character(skeleton, clips=[holding("still", (0, -0.5, 0))]), holding
