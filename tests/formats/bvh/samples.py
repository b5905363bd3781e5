"""A small BVH clip as text, with its world positions worked out by SciPy."""

import io

import numpy as np
from scipy.spatial.transform import Rotation

import animengine as ae

HIERARCHY = """HIERARCHY
ROOT Hips
{
  OFFSET 0.0 90.0 0.0
  CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation
  JOINT Spine
  {
    OFFSET 0.0 20.5 1.5
    CHANNELS 3 Yrotation Xrotation Zrotation
    End Site
    {
      OFFSET 0.0 18.0 0.0
    }
  }
  JOINT Leg
  {
    OFFSET 9.0 -5.0 0.0
    CHANNELS 3 Xrotation Yrotation Zrotation
    JOINT Foot
    {
      OFFSET 0.0 -80.0 0.0
      CHANNELS 3 Zrotation Yrotation Xrotation
      End Site
      {
        OFFSET 0.0 0.0 15.0
      }
    }
  }
}
"""
NAMES = ("Hips", "Spine", "Leg", "Foot")
PARENTS = (-1, 0, 0, 2)
OFFSETS = np.array([[0, 90, 0], [0, 20.5, 1.5], [9, -5, 0], [0, -80, 0]])
ORDERS = ("ZXY", "YXZ", "XYZ", "ZYX")
FIRST_ROW_LINE = HIERARCHY.count("\n") + 4
# Every channel is linear in time, so a row filled from its neighbours is the row that was lost.
_random = np.random.default_rng(1)
TABLE = _random.uniform(-60, 60, 15).round(2) + np.arange(8)[:, None] * _random.uniform(-4, 4, 15).round(2)


def rows_of(table=TABLE, pattern="{:.4f}", separator=" "):
    return [separator.join(map(pattern.format, row)) for row in table]


def text_of(rows=None, *, hierarchy=HIERARCHY, frames=8, frame_time="0.04"):
    rows = rows_of() if rows is None else rows
    return f"{hierarchy}MOTION\nFrames: {frames}\nFrame Time: {frame_time}\n" + "".join(
        f"{row}\n" for row in rows
    )


def with_row(index, row):
    rows = rows_of()
    rows[index] = row
    return text_of(rows)


def reference(table=TABLE):
    """(frames, joints, 3) world positions and (frames, joints, 3, 3) world rotations."""
    positions, turns = [], []
    for joint, parent in enumerate(PARENTS):
        local = Rotation.from_euler(ORDERS[joint], table[:, 3 + 3 * joint : 6 + 3 * joint], degrees=True)
        turns.append(local if parent < 0 else turns[parent] * local)
        positions.append(
            table[:, :3] if parent < 0 else positions[parent] + turns[parent].apply(OFFSETS[joint])
        )
    return np.stack(positions, axis=1), np.stack([turn.as_matrix() for turn in turns], axis=1)


def load(content, name="take.bvh", **options):
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    stream.name = name
    return ae.load(stream, **options)


def assert_motion(character, table=TABLE):
    positions, turns = reference(table)
    world = character.clips[0].frames().world_matrices()
    np.testing.assert_allclose(world[..., :3, 3], positions, atol=2e-4)
    np.testing.assert_allclose(world[..., :3, :3], turns, atol=5e-6)
