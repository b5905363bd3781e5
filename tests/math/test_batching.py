"""What every public function promises: broadcasting, precision, untouched inputs and checked shapes."""

import numpy as np
import pytest

from animengine.math import dualquat, quat, transform
from tests.math.samples import assert_close, dual_quaternions, quaternions, rigid, rotation, vectors

SAMPLES = {
    "q": quaternions(6, 0),
    "d": dual_quaternions(6, 1),
    "v": vectors(6, 2),
    "t": np.linspace(0.1, 0.9, 6),
    "m": rigid(dual_quaternions(6, 3)).as_matrix(),
    "f": -rotation(quaternions(6, 4)).as_matrix(),
    "D": dual_quaternions(18, 5).reshape(6, 3, 8),
    "w": np.abs(vectors(6, 6)),
}
# Each function's arguments, as keys of SAMPLES.
ARGUMENTS = {
    quat: "angle:q angle_between:qq between:vv conjugate:q exp:q from_axis_angle:vt from_euler:v "
    "from_matrix:m from_rotvec:v inverse:q log:q multiply:qq nlerp:qqt normalize:q power:qt rotate:qv "
    "slerp:qqt swing_twist:qv to_axis_angle:q to_euler:q to_matrix:q to_rotvec:q",
    dualquat: "blend:Dw combined_conjugate:d conjugate:d dlb:ddt dual_conjugate:d exp:d from_matrix:m "
    "from_rigid:qv from_screw:vvtt inverse:d log:d multiply:dd normalize:d power:dt sclerp:ddt to_matrix:d "
    "to_rigid:d to_screw:d transform_points:dv transform_vectors:dv",
    transform: "compose:vqv decompose:m rotoreflection:f transform_points:mv transform_vectors:mv",
}
every_function = pytest.mark.parametrize(
    ("function", "kinds"),
    [
        pytest.param(getattr(module, name), kinds, id=f"{module.__name__}.{name}")
        for module, entries in ARGUMENTS.items()
        for name, kinds in (entry.split(":") for entry in entries.split())
    ],
)


def call(function, arguments):
    result = function(*arguments, "ZXY") if "euler" in function.__name__ else function(*arguments)
    return result if isinstance(result, tuple) else (result,)


@every_function
def test_a_broadcast_batch_equals_its_single_values(function, kinds):
    first, *others = (SAMPLES[kind] for kind in kinds)
    grid = first[:2, None] if others else first.reshape(2, 3, *first.shape[1:])
    batch = call(function, [grid, *(other[3:] for other in others)])
    for row, column in np.ndindex(2, 3):
        values = [grid[row, 0 if others else column], *(other[3 + column] for other in others)]
        for whole, single in zip(batch, call(function, [value.tolist() for value in values]), strict=True):
            assert (single.dtype, single.shape) == (np.float64, whole.shape[2:])
            assert_close(whole[row, column], single)


@every_function
def test_float32_stays_float32(function, kinds):
    exact = call(function, [SAMPLES[kind] for kind in kinds])
    rough = call(
        function, [SAMPLES[kind].astype(np.float64 if kind == "t" else np.float32) for kind in kinds]
    )
    for found, expected in zip(rough, exact, strict=True):
        assert found.dtype == np.float32
        assert_close(found, expected, 1e-5)


@every_function
def test_an_empty_batch(function, kinds):
    assert all(len(result) == 0 for result in call(function, [SAMPLES[kind][:0] for kind in kinds]))


@every_function
def test_inputs_are_neither_changed_nor_shared(function, kinds):
    arguments = [SAMPLES[kind].copy() for kind in kinds]
    results = call(function, arguments)
    for argument, kind in zip(arguments, kinds, strict=True):
        assert_close(argument, SAMPLES[kind], 0)
        assert not any(np.shares_memory(result, argument) for result in results)


@every_function
def test_a_wrong_shape_is_named(function, kinds):
    with pytest.raises(ValueError, match=r"not \(6, 5\)"):
        call(function, [np.ones((6, 5)), *(SAMPLES[kind] for kind in kinds[1:])])
