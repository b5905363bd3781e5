"""Meshes to rig."""

import numpy as np
import trimesh

import animengine as ae


def bare(positions, faces):
    return ae.Character(
        ae.Skeleton(["root"], [-1], [[0, 0, 0]]), mesh=ae.Mesh(positions, faces), name="thing"
    )


def joined(*pieces):
    starts = np.cumsum([0] + [len(positions) for positions, _ in pieces])
    faces = [faces + start for (_, faces), start in zip(pieces, starts, strict=False)]
    return np.vstack([positions for positions, _ in pieces]), np.vstack(faces)


def box(size, centre):
    shape = trimesh.creation.box(size)
    return shape.vertices + centre, np.array(shape.faces)


def ball(radius, centre):
    shape = trimesh.creation.icosphere(2, radius)
    return shape.vertices + centre, np.array(shape.faces)


def tube(radius=0.1, bottom=0.0, top=2.0, *, x=0.0, rings=101, around=16):
    """Along y, and open at both ends."""
    y, angle = np.meshgrid(
        np.linspace(bottom, top, rings), np.arange(around) * 2 * np.pi / around, indexing="ij"
    )
    positions = np.stack([x + radius * np.cos(angle), y, radius * np.sin(angle)], axis=-1).reshape(-1, 3)
    a = np.arange((rings - 1) * around)
    b = a - a % around + (a + 1) % around
    return positions, np.vstack([np.c_[a, a + around, b], np.c_[b, a + around, b + around]])


def skeleton_at(joints):
    """From {name: (parent's name, world position)}."""
    names = list(joints)
    parents = [names.index(parent) if parent else -1 for parent, _ in joints.values()]
    offsets = [np.subtract(place, joints[parent][1] if parent else 0) for parent, place in joints.values()]
    return ae.Skeleton(names, parents, offsets)


def dense(mesh):
    """(vertices, joints) weights, once they are checked to be valid."""
    assert mesh.weights.shape[1] == 4
    assert mesh.weights.min() >= 0
    assert np.allclose(mesh.weights.sum(axis=1), 1, atol=1e-6)
    return np.column_stack([mesh.weight_of(joint) for joint in range(len(mesh.inverse_binds))])


def mannequin(arms_down=0.0, legs_in=0.0):
    """The built-in character's positions, faces and {name: joint's position}. Angles are in degrees."""
    hero = ae.builtin_character()
    rotations = hero.skeleton.rest.rotations.copy()
    for side, sign in (("Left", -1), ("Right", 1)):
        for part, degrees in (("Arm", arms_down), ("UpLeg", legs_in)):
            half = sign * np.radians(degrees) / 2
            rotations[hero.skeleton.index(side + part)] = np.cos(half), 0, 0, np.sin(half)
    pose = hero.skeleton.rest.replace(rotations=rotations)
    places = dict(zip(hero.skeleton.names, pose.world_positions(), strict=True))
    return ae.skin(hero, pose, method="dqs").astype(float), hero.mesh.faces, places
