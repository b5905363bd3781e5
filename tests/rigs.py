"""Small made-up characters, and plain references for what the engine does with them."""

import numpy as np
from scipy.spatial.transform import Rotation

import animengine as ae


def rotation(quaternions):
    return Rotation.from_quat(quaternions, scalar_first=True)


def about(axis, degrees):
    return Rotation.from_rotvec(np.radians(degrees) * np.array(axis, float)).as_quat(scalar_first=True)


def random_rotations(rng, *shape):
    quaternions = rng.normal(size=(*shape, 4))
    return quaternions / np.linalg.norm(quaternions, axis=-1, keepdims=True)


def random_skeleton(rng, joints=7, **more):
    parents = [-1] + [int(rng.integers(max(joint - 3, 0), joint)) for joint in range(1, joints)]
    return ae.Skeleton(
        [f"j{joint}" for joint in range(joints)], parents, rng.normal(size=(joints, 3)), **more
    )


def random_clip(rng, skeleton, *, frames=6, step=1.0, name="clip"):
    """Every joint turns by about `step` radians a frame, and moves."""
    turns = Rotation.from_rotvec(rng.normal(scale=step / 3**0.5, size=(frames * len(skeleton), 3)))
    rotations = [rotation(random_rotations(rng, len(skeleton)))]
    for frame in range(1, frames):
        rotations.append(turns[frame * len(skeleton) : (frame + 1) * len(skeleton)] * rotations[-1])
    return ae.Clip.from_frames(
        skeleton,
        np.array([each.as_quat(scalar_first=True) for each in rotations]),
        translations=skeleton.rest.translations + 0.2 * rng.normal(size=(frames, len(skeleton), 3)),
        frame_time=0.1,
        name=name,
    )


def reference_world_matrices(pose):
    world = []
    for joint, parent in enumerate(pose.skeleton.parents):
        local = np.eye(4)
        local[:3, :3] = rotation(pose.rotations[joint].copy()).as_matrix() @ np.diag(pose.scales[joint])
        local[:3, 3] = pose.translations[joint]
        world.append(local if parent < 0 else world[parent] @ local)
    return np.array(world)


def tube(*, rings=41, sides=24, blend=2.0, joints=2, origin=(0.0, 0.0, 0.0)):
    """Radius 1 around the Y axis, 4 long for each joint. Weights change linearly over `blend` at a joint."""
    heights, angles = np.meshgrid(
        np.linspace(0, 4 * joints, rings), np.arange(sides) * 2 * np.pi / sides, indexing="ij"
    )
    normals = np.stack([np.sin(angles), 0 * angles, np.cos(angles)], axis=-1).reshape(-1, 3)
    heights = heights.ravel()
    here = np.arange((rings - 1) * sides)
    beside = here - here % sides + (here + 1) % sides
    faces = np.concatenate(
        [
            np.column_stack([here, beside, beside + sides]),
            np.column_stack([here, beside + sides, here + sides]),
        ]
    )
    upper = np.clip(np.round(heights / 4), 1, joints - 1).astype(int)
    share = np.clip((heights - 4 * upper) / blend + 0.5, 0, 1)
    offsets = [origin] + [(0, 4, 0)] * (joints - 1)
    skeleton = ae.Skeleton([f"j{joint}" for joint in range(joints)], np.arange(joints) - 1, offsets)
    mesh = ae.Mesh(
        normals + np.outer(heights, (0, 1, 0)) + origin,
        faces,
        normals=normals,
        joints=np.column_stack([upper - 1, upper]),
        weights=np.column_stack([1 - share, share]),
        inverse_binds=np.linalg.inv(reference_world_matrices(skeleton.rest)),
    )
    return ae.Character(skeleton, mesh=mesh, name="tube")


def turned(character, axis, degrees, *, joint=1):
    pose = character.skeleton.rest.replace()
    pose.rotations[joint] = about(axis, degrees)
    return pose


def blob(rng, *, joints=7, influences=4):
    """A tube's surface with random weights on a random, turned and scaled skeleton."""
    skeleton = random_skeleton(
        rng, joints, rotations=random_rotations(rng, joints), scales=np.full((joints, 3), 1.05)
    )
    surface = tube(rings=9, sides=8).mesh
    count = len(surface.positions)
    mesh = surface.replace(
        joints=np.array([rng.choice(joints, influences, replace=False) for _ in range(count)]),
        weights=rng.random((count, influences)),
        inverse_binds=np.linalg.inv(reference_world_matrices(skeleton.rest)),
    )
    return ae.Character(skeleton, mesh=mesh, name="blob")


def jiggled(rng, character, *, turn=0.3, scale=0.0):
    rest = character.skeleton.rest
    turns = Rotation.from_rotvec(rng.normal(scale=turn, size=rest.translations.shape))
    return rest.replace(
        rotations=(rotation(rest.rotations.copy()) * turns).as_quat(scalar_first=True),
        translations=rest.translations + 0.1 * rng.normal(size=rest.translations.shape),
        scales=rest.scales * np.exp(scale * rng.normal(size=rest.scales.shape)),
    )
