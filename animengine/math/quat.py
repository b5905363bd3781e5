"""Quaternions (w, x, y, z), as arrays of shape (..., 4) whose leading axes broadcast.

Angles are in radians. Results are float64 unless the input is float32. `q` and `-q` are one rotation,
and every function that treats its input as a rotation gives the same rotation for both.
"""

from animengine.math._algebra import (
    angle,
    angle_between,
    between,
    conjugate,
    exp,
    identity,
    inverse,
    log,
    make_continuous,
    multiply,
    nlerp,
    normalize,
    power,
    rotate,
    slerp,
    swing_twist,
)
from animengine.math._conversions import (
    from_axis_angle,
    from_matrix,
    from_rotvec,
    to_axis_angle,
    to_matrix,
    to_rotvec,
)
from animengine.math._euler import from_euler, to_euler

__all__ = [
    "angle",
    "angle_between",
    "between",
    "conjugate",
    "exp",
    "from_axis_angle",
    "from_euler",
    "from_matrix",
    "from_rotvec",
    "identity",
    "inverse",
    "log",
    "make_continuous",
    "multiply",
    "nlerp",
    "normalize",
    "power",
    "rotate",
    "slerp",
    "swing_twist",
    "to_axis_angle",
    "to_euler",
    "to_matrix",
    "to_rotvec",
]
