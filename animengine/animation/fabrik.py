"""The kernel of the chain solver: FABRIK (Aristidou and Lasenby, 2011)."""

import math

import numpy as np

from animengine._arrays import Floats
from animengine._compile import inline, kernel
from animengine.animation.scalar import (
    conjugate,
    cross,
    mix_vecs,
    multiply,
    put_quat,
    put_vec,
    rotate,
    subtract,
    vec_at,
)
from animengine.animation.scalar_vectors import across, between, length, unit

# In lengths of the chain.
_CLOSE_ENOUGH = 1e-5
_STRAIGHT = 1e-3
_FIRST_BOW = 0.25


@inline
def _pull(points: Floats, moved: int, held: int, bone: float) -> None:
    anchor = vec_at(points[held], 0)
    put_vec(points[moved], 0, mix_vecs(anchor, 1.0, unit(subtract(vec_at(points[moved], 0), anchor)), bone))


@kernel
def solve_chains(chains: Floats, goals: Floats, iterations: int, turns: Floats) -> None:
    """From `chains` (poses, joints, 3), the turn in the world (poses, joints - 1, 4) of each joint alone."""
    count = chains.shape[1] - 1
    points, bones = np.empty((count + 1, 3)), np.empty(count)
    for pose in range(len(chains)):
        start, goal, base = chains[pose], vec_at(goals[pose], 0), vec_at(chains[pose, 0], 0)
        axis, distance, full, aside = unit(subtract(goal, base)), length(subtract(goal, base)), 1e-300, 0.0
        if distance == 0:
            axis = unit(subtract(vec_at(start[count], 0), base))
        for n in range(count):
            bones[n] = length(subtract(vec_at(start[n + 1], 0), vec_at(start[n], 0)))
            full += bones[n]
            aside = max(aside, length(cross(subtract(vec_at(start[n + 1], 0), base), axis)))
        # A chain that lies along the line to its goal could never leave that line, so it is bowed first.
        stuck = (
            aside < _STRAIGHT * full
            and length(subtract(vec_at(start[count], 0), goal)) > _CLOSE_ENOUGH * full
        )
        bow, along = stuck * _FIRST_BOW * math.sqrt(max(full - distance, 0.0) * full), 0.0
        for n in range(count + 1):
            bowed = mix_vecs(
                vec_at(start[n], 0), 1.0, unit(across(axis)), bow * math.sin(math.pi * along / full)
            )
            put_vec(points[n], 0, bowed if distance < full else mix_vecs(base, 1.0, axis, along))
            along += bones[min(n, count - 1)]

        for _ in range(iterations if distance < full else 0):
            if length(subtract(vec_at(points[count], 0), goal)) <= _CLOSE_ENOUGH * full:
                break
            put_vec(points[count], 0, goal)
            for n in range(count - 1, 0, -1):
                _pull(points, n, n + 1, bones[n])
            for n in range(count):
                _pull(points, n + 1, n, bones[n])

        above = (1.0, 0.0, 0.0, 0.0)
        for n in range(count):
            wanted = rotate(conjugate(above), subtract(vec_at(points[n + 1], 0), vec_at(points[n], 0)))
            own = between(subtract(vec_at(start[n + 1], 0), vec_at(start[n], 0)), wanted, math.pi)
            put_quat(turns[pose, n], 0, own)
            above = multiply(above, own)
