"""Forward kinematics kernels. Arrays are (poses, joints, ...), and parents come before children."""

from animengine._arrays import Floats, Ints
from animengine._compile import inline, kernel
from animengine.animation.scalar import (
    add,
    dot,
    multiply,
    normalize,
    put_quat,
    put_vec,
    quat_at,
    rotate,
    vec_at,
)


@inline
def walk(parents: Ints, rotations: Floats, translations: Floats, scales: Floats, world: Floats) -> None:
    """Fill the top three rows of one pose's `world` matrices."""
    for joint in range(len(parents)):
        w, x, y, z = rotations[joint, 0], rotations[joint, 1], rotations[joint, 2], rotations[joint, 3]
        two = 2.0 / (w * w + x * x + y * y + z * z)  # Dividing here forgives a quaternion of any length.
        sx, sy, sz = scales[joint, 0], scales[joint, 1], scales[joint, 2]
        # The columns of the local matrix.
        a = (sx - sx * two * (y * y + z * z), sx * two * (x * y + w * z), sx * two * (x * z - w * y))
        b = (sy * two * (x * y - w * z), sy - sy * two * (x * x + z * z), sy * two * (y * z + w * x))
        c = (sz * two * (x * z + w * y), sz * two * (y * z - w * x), sz - sz * two * (x * x + y * y))
        t = (translations[joint, 0], translations[joint, 1], translations[joint, 2])
        parent = parents[joint]
        for row in range(3):
            if parent < 0:
                p, q, r, s = 1.0 * (row == 0), 1.0 * (row == 1), 1.0 * (row == 2), 0.0
            else:
                p, q = world[parent, row, 0], world[parent, row, 1]
                r, s = world[parent, row, 2], world[parent, row, 3]
            world[joint, row, 0] = p * a[0] + q * a[1] + r * a[2]
            world[joint, row, 1] = p * b[0] + q * b[1] + r * b[2]
            world[joint, row, 2] = p * c[0] + q * c[1] + r * c[2]
            world[joint, row, 3] = p * t[0] + q * t[1] + r * t[2] + s


@kernel
def world_matrices(
    parents: Ints, rotations: Floats, translations: Floats, scales: Floats, out: Floats
) -> None:
    for pose in range(len(out)):
        walk(parents, rotations[pose], translations[pose], scales[pose], out[pose])
        for joint in range(len(parents)):
            put_quat(out[pose, joint, 3], 0, (0.0, 0.0, 0.0, 1.0))


@kernel
def rigid_positions(
    parents: Ints, rotations: Floats, translations: Floats, scales: Floats, turns: Floats, out: Floats
) -> bool:
    """`world_positions` in quaternions, which is half the work. `turns` (joints, 4) is scratch.

    It gives up, with False, at a scale or at a quaternion that is not unit.
    """
    for pose in range(len(out)):
        for joint in range(len(parents)):
            turn, place = quat_at(rotations[pose, joint], 0), vec_at(translations[pose, joint], 0)
            x, y, z = vec_at(scales[pose, joint], 0)
            if (x != 1.0) | (y != 1.0) | (z != 1.0) | (abs(dot(turn, turn) - 1.0) > 1e-14):
                return False
            parent = parents[joint]
            if parent >= 0:
                above = quat_at(turns[parent], 0)
                place = add(vec_at(out[pose, parent], 0), rotate(above, place))
                turn = multiply(above, turn)
            put_quat(turns[joint], 0, turn)
            put_vec(out[pose, joint], 0, place)
    return True


@kernel
def world_positions(
    parents: Ints, rotations: Floats, translations: Floats, scales: Floats, world: Floats, out: Floats
) -> None:
    """`world` is scratch for one pose's matrices, which is reused so that it stays in the cache."""
    for pose in range(len(out)):
        walk(parents, rotations[pose], translations[pose], scales[pose], world)
        for joint in range(len(parents)):
            for axis in range(3):
                out[pose, joint, axis] = world[joint, axis, 3]


@kernel
def world_rotations(parents: Ints, rotations: Floats, out: Floats) -> None:
    for pose in range(len(out)):
        for joint in range(len(parents)):
            rotation = quat_at(rotations[pose, joint], 0)
            if parents[joint] >= 0:
                rotation = multiply(quat_at(out[pose, parents[joint]], 0), rotation)
            put_quat(out[pose, joint], 0, normalize(rotation))
