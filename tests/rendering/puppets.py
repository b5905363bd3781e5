"""Small characters whose every point is known, for the tests of films and of the viewer."""

import numpy as np

import animengine as ae
from animengine.math import quat

HEIGHT = 2.0


def pillar(*, names=("base", "middle", "top"), travel=0.0, frames=31, up="+y", unit=1.0, lift=0.0):
    """A closed red tube, 2 m high. In a second "twist" turns its upper half by 170°, and "sway" is a cycle.

    `travel` is how many metres it moves along its Z in a clip, and `lift` how far it is off the ground.
    """
    rings, sides = 13, 12
    heights, angles = np.linspace(0, HEIGHT, rings), np.arange(sides) * 2 * np.pi / sides
    points = np.array([(0.25 * np.sin(a), y, 0.25 * np.cos(a)) for y in heights for a in angles])
    faces = [(0, i + 1, i) for i in range(1, sides - 1)]
    faces += [tuple(len(points) - sides + j for j in (0, i, i + 1)) for i in range(1, sides - 1)]
    for ring, side in np.ndindex(rings - 1, sides):
        a, b = ring * sides + side, ring * sides + (side + 1) % sides
        faces += [(a, b, b + sides), (a, b + sides, a + sides)]
    axes = np.eye(3) if up == "+y" else np.array([(1.0, 0, 0), (0, 0, 1), (0, -1, 0)])  # Its own, as rows.
    offsets = np.array([(0, lift, 0), (0, 1, 0), (0, 1, 0)]) @ axes / unit
    skeleton = ae.Skeleton(names, [-1, 0, 1], offsets, up=up, unit=unit)
    upper = np.clip(points[:, 1] - 0.5, 0, 1)
    mesh = ae.Mesh(
        points @ axes / unit + offsets[0],
        faces,
        joints=np.tile([0, 1], (len(points), 1)),
        weights=np.stack([1 - upper, upper], axis=1),
        inverse_binds=np.linalg.inv(skeleton.rest.world_matrices()),
        colors=np.tile([1.0, 0.02, 0.02, 1.0], (len(points), 1)),
    )
    shares = np.linspace(0, 1, frames)
    translations = np.tile(offsets, (frames, 1, 1))
    translations[:, 0] += np.outer(shares * travel / unit, axes[2])
    clips = []
    for name, axis, turns in (
        ("twist", axes[1], np.radians(170) * shares),
        ("sway", axes[2], 0.6 * np.sin(2 * np.pi * shares)),
    ):
        rotations = quat.identity((frames, 3))
        rotations[:, 1] = quat.from_axis_angle(axis, turns)
        clips.append(
            ae.Clip.from_frames(skeleton, rotations, translations=translations, frame_time=1 / 30, name=name)
        )
    return ae.Character(skeleton, clips=clips, mesh=mesh, name="pillar")


def is_red(pixels):
    """Where the pillar is, or the built-in character."""
    pixels = np.asarray(pixels).astype(int)
    return (pixels[..., 0] > pixels[..., 2] + 50) & (pixels[..., 0] > pixels[..., 1] + 30)


def extent(mask):
    """The left, top, right and bottom of what is True, as shares of the picture."""
    rows, columns = np.nonzero(mask)
    height, width = mask.shape
    return columns.min() / width, rows.min() / height, (columns.max() + 1) / width, (rows.max() + 1) / height
