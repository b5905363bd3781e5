"""What every generated body must be, measured with trimesh."""

import numpy as np
import trimesh

import animengine as ae


def surface(character, pose=None, method="lbs"):
    """At unit size, for trimesh's tolerances are absolute."""
    mesh = character.mesh
    points = mesh.positions if pose is None else ae.skin(character, pose, method=method)
    return trimesh.Trimesh(
        points.astype(float) / np.ptp(mesh.positions, axis=0).max(), mesh.faces, process=False
    )


def share(character, joints):
    """(vertices,) the weight that some joints, given by name or index, have together."""
    mesh, wanted = character.mesh, [character.skeleton.index(joint) for joint in joints]
    return (mesh.weights * np.isin(mesh.joints, wanted)).sum(axis=1)


def below(character, joint):
    return share(character, np.flatnonzero(character.skeleton.subtree(joint)))


def inside(character, points):
    """By the winding number: the solid angle of the bind mesh, seen from each point."""
    a, b, c = np.moveaxis(character.mesh.positions[character.mesh.faces] - points[:, None, None], 2, 0)
    a, b, c = (each / np.linalg.norm(each, axis=-1, keepdims=True) for each in (a, b, c))
    angles = np.arctan2((a * np.cross(b, c)).sum(axis=-1), 1 + (a * b + b * c + c * a).sum(axis=-1))
    return angles.sum(axis=1) > np.pi


def assert_sound(character, *, shells=1):
    mesh, skin = character.mesh, surface(character)
    assert 5000 <= len(mesh.positions) <= 15_000
    assert skin.is_watertight
    assert skin.is_winding_consistent
    assert skin.volume > 0
    assert skin.body_count == shells
    assert skin.euler_number == 2 * shells  # Limbs that fused anywhere would make a handle.
    assert np.degrees(skin.face_angles.min()) > 15
    assert mesh.weights.shape[1] == 4
    moved = ae.skin(character, character.bind_pose) - mesh.positions
    assert np.abs(moved).max() < 1e-4 * np.ptp(mesh.positions, axis=0).max()
