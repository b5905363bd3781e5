"""Many copies of one character, each with its own clip, time and place."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from animengine._arrays import Floats, Ints
from animengine._lanes.layout import WIDTH, aligned_empty, padded
from animengine.animation.clip import DEFAULT_FRAME_TIME, Clip
from animengine.animation.skeleton import AXES
from animengine.math import dualquat
from animengine.rigging.arguments import require_type
from animengine.rigging.placement import detect_placement
from animengine.runtime import crowd_kernels as kernels
from animengine.runtime.crowd_keys import KeyPool
from animengine.skinning.bounds import outline
from animengine.skinning.character import Character
from animengine.skinning.palette import (
    MATRIX_TEXELS,
    RIGID_TEXELS,
    STRETCHED_TEXELS,
    dual_quaternion_palette,
    matrix_palette,
    split_matrices,
)
from animengine.skinning.table import find_method

_JOINTS_PER_THREAD = 40_000  # Less work than this is done sooner than another thread can be woken for it.


class _Share(NamedTuple):
    """One thread's members, and its scratch arrays for `kernels.pose`."""

    start: int
    stop: int
    scratch: tuple[Floats, Floats, Floats]


class _MemberArray:
    """Assigning to this attribute copies into its array, so the kernels can trust the array's shape."""

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, crowd: "Crowd | None", _: type) -> NDArray[Any]:
        return cast(NDArray[Any], self if crowd is None else crowd._arrays[self._name].view())

    def __set__(self, crowd: "Crowd", values: ArrayLike) -> None:
        np.copyto(crowd._arrays[self._name], values)


class Crowd:
    """Write to the arrays, then call `update`. Clips loop, and morph targets stay at rest.

    Every member starts at the origin, at time 0 of the first clip.
    """

    clips = _MemberArray()  # (members,) indices into the character's clips.
    times = _MemberArray()  # (members,) seconds. `update` wraps them into the clip.
    speeds = _MemberArray()  # (members,) 1 is the clip's own; negative plays backwards.
    positions = _MemberArray()  # (members, 3) in the character's own units and axes.
    headings = _MemberArray()  # (members,) radians about the character's up axis.
    tints = _MemberArray()  # (members, 3) sRGB, multiplying the character's colours.

    def __init__(
        self,
        character: Character,
        count: int,
        *,
        interpolation: str | None = None,
        root_motion: bool = False,
        threads: int | None = None,
    ) -> None:
        """With `root_motion`, clips play in place and their mean travel moves `positions` instead.

        `threads` is the most that `update` may use; by default, one for each core.
        """
        require_type(character, Character)
        if count < 1:
            raise ValueError(f"A crowd needs at least one member, not {count}.")
        if threads is not None and threads < 1:
            raise ValueError(f"A crowd needs at least one thread, not {threads}.")
        skeleton = character.skeleton
        self.character = character
        self._played = character.clips or (Clip.from_poses(skeleton.rest, frame_time=DEFAULT_FRAME_TIME),)
        self._interpolation = interpolation
        self._pool = KeyPool(self._played, count, interpolation)
        self._up = np.array(AXES[skeleton.up or detect_placement(skeleton, character.clips).up])
        self._velocities = np.zeros((len(self._played), 3))
        if root_motion:
            self._velocities[:] = [_velocity(clip, self._up) for clip in self._played]

        # Row 0 is for the clip that is playing, and row 1 for the one that is being left.
        self._clips: Ints = np.zeros((2, count), dtype=np.int64)
        self._times: Floats = np.zeros((2, count))
        self._arrays: dict[str, NDArray[Any]] = {
            "clips": self._clips[0],
            "times": self._times[0],
            "speeds": np.ones(count),
            "positions": np.zeros((count, 3)),
            "headings": np.zeros(count),
            "tints": np.ones((count, 3), dtype=np.float32),
        }
        self._fades = np.zeros((count, 5))
        self._cursors = np.zeros((count, 4), dtype=np.int32)
        self._shares = np.zeros((count, 3), dtype=np.float32)
        self._placements = np.zeros((padded(count), 8), dtype=np.float32)
        self._placements[:, 0] = 1.0

        self._places = kernels.world_places(skeleton.parents)
        self._rest_scales = skeleton.rest.scales.astype(np.float32)
        self._no_binds = np.tile(np.eye(4, dtype=np.float32), (len(skeleton), 1, 1))
        self._binds = (
            self._no_binds if character.mesh is None else character.mesh.inverse_binds.astype(np.float32)
        )
        self._work = self._divide(threads or numba.config.NUMBA_NUM_THREADS)
        self._helpers = ThreadPoolExecutor(max(len(self._work) - 1, 1), "animengine-crowd")
        self._palettes: dict[int, Floats] = {}  # By the texels that a joint takes.
        self._texels = MATRIX_TEXELS  # The palette that `update` fills: the last one asked for.
        self.update(0.0)

    @property
    def interpolation(self) -> str | None:
        """As in `Clip.sample`."""
        return self._interpolation

    @interpolation.setter
    def interpolation(self, interpolation: str | None) -> None:
        if interpolation != self._interpolation:
            pool = KeyPool(self._played, len(self), interpolation)
            pool.take_slots(self._pool, len(self) + np.flatnonzero(self._fades[:, kernels.REMAINING]))
            self._pool, self._interpolation = pool, interpolation

    def update(self, dt: float) -> None:
        """Move on by `dt` seconds: sample, blend, run forward kinematics and fill the palette."""
        if not 0 <= dt < math.inf:
            raise ValueError(
                f"A time step cannot be {dt}. To play backwards, give the members negative speeds."
            )
        self._run(float(dt), self._binds, self._palette(self._texels))

    def cross_fade(
        self, members: Any, clip: int | str, *, duration: float = 0.25, time: ArrayLike = 0.0
    ) -> None:
        """Fade to `clip`, starting it at `time`. `members` is an index, a slice, indices or a mask."""
        if not 0 <= duration < math.inf:
            raise ValueError(f"A fade cannot last {duration} seconds.")
        if isinstance(clip, Clip):
            raise TypeError("A crowd plays its character's own clips. Give the name or the index of one.")
        index = self.character.clips.index(self.character.clips[clip])
        chosen = np.atleast_1d(np.arange(len(self))[members])
        times = np.broadcast_to(time, chosen.shape)
        fades, pool = self._fades, self._pool
        # A fade that is cut short starts the next from the pose that it had reached, so nothing pops.
        fading = np.unique(chosen[fades[chosen, kernels.REMAINING] > 0])
        self._check()
        if len(fading):
            self._advance(0.0, 0, len(self))
            kernels.freeze(
                pool.keys, self._cursors, self._shares, fading, pool.screw, pool.first_slot + len(self)
            )
            weights = self._shares[fading, kernels.OLD_WEIGHT, None]
            travel = self._velocities[self.clips[fading]] * self.times[fading, None]
            fades[fading, kernels.OLD_TRAVEL :] += (1 - weights) * (
                travel - fades[fading, kernels.OLD_TRAVEL :]
            )
        self._clips[1, chosen], self._times[1, chosen] = self.clips[chosen], self.times[chosen]
        self._clips[1, fading] = kernels.NO_CLIP
        self._clips[0, chosen], self._times[0, chosen] = index, times
        fades[chosen, : kernels.OLD_TRAVEL] = (1.0, 1.0 / duration) if duration > 1e-9 else (0.0, 0.0)

    def world_matrices(self) -> Floats:
        """(members, joints, 4, 4) float32, placement included, as the arrays now stand."""
        matrices = np.zeros((len(self), len(self._places), 4, 4), dtype=np.float32)
        matrices[..., :3, :], matrices[..., 3, 3] = self._world_rows(), 1.0
        return matrices

    def world_positions(self) -> Floats:
        """(members, joints, 3) float32, placement included, as the arrays now stand."""
        return self._world_rows()[..., 3].copy()

    def palette(self, method: str) -> Floats:
        """For the renderer: (members, joints, texels, 4) as of the last update, which the next overwrites."""
        texels = MATRIX_TEXELS if find_method(method).palette is matrix_palette else self._dual_texels
        if texels != self._texels:
            self._texels = texels
            self.update(0.0)
        return self._palette(texels)[: len(self)]

    def spheres(self) -> tuple[Floats, float]:
        """For the renderer: (members, 3) centres, and a radius within which every member's skin stays."""
        centre, radius = self._sphere
        rows = self._palette(RIGID_TEXELS if self._texels == RIGID_TEXELS else MATRIX_TEXELS)
        rows = rows[: len(self), self._anchor]
        if self._texels == RIGID_TEXELS:
            return dualquat.transform_points(rows.reshape(-1, 8), centre), radius
        return rows[..., :3] @ centre + rows[..., 3], radius

    def __len__(self) -> int:
        return len(self._fades)

    def __repr__(self) -> str:
        return f"<Crowd: {len(self):,} of {self.character.name!r}, {len(self._played)} clips>"

    @cached_property
    def _anchor(self) -> int:
        """The joint that carries the most skin."""
        mesh = self.character.require_mesh()
        return int(np.bincount(mesh.joints.ravel(), mesh.weights.ravel(), minlength=1).argmax())

    @cached_property
    def _sphere(self) -> tuple[Floats, float]:
        """A point in bind space that rides on the anchor, and how far the skin gets from it in any clip."""
        mesh, reach = self.character.require_mesh(), 0.0
        for clip in self._played:
            poses = clip.sample(np.linspace(0.0, clip.duration, min(clip.frame_count, 64)))
            centres = matrix_palette(mesh, poses)[:, self._anchor] @ (*mesh.pivots[self._anchor], 1.0)
            reach = max(reach, np.linalg.norm(outline(mesh, poses) - centres[:, None], axis=-1).max())
        return mesh.pivots[self._anchor].astype(np.float32), 1.15 * float(
            reach
        )  # Room for the poses between.

    @cached_property
    def _dual_texels(self) -> int:
        """Whether dual quaternions alone can hold every pose, or a stretch must go with them."""
        rest, mesh = self.character.skeleton.rest, self.character.require_mesh()
        even = np.allclose(rest.scales, rest.scales[:, :1], rtol=1e-6, atol=0)
        return (
            dual_quaternion_palette(mesh, rest).shape[-2]
            if even and not self._pool.scaled
            else STRETCHED_TEXELS
        )

    def _world_rows(self) -> Floats:
        rows = aligned_empty((padded(len(self)), len(self._places), MATRIX_TEXELS, 4))
        self._run(0.0, self._no_binds, rows)
        return rows[: len(self)]

    def _palette(self, texels: int) -> Floats:
        if texels not in self._palettes:
            self._palettes[texels] = aligned_empty((padded(len(self)), len(self._places), texels, 4))
        return self._palettes[texels]

    def _divide(self, threads: int) -> list[_Share]:
        count = max(min(threads, len(self) * len(self._places) // _JOINTS_PER_THREAD), 1)
        size, (_, rows, lanes) = padded(-(-len(self) // count)), self._pool.keys.shape
        shapes = (WIDTH, rows, lanes), (rows, 4, WIDTH), (int(self._places.max()) + 1, 12, WIDTH)
        return [
            _Share(start, min(start + size, len(self)), (*map(aligned_empty, shapes),))  # type: ignore[arg-type]
            for start in range(0, len(self), size)
        ]

    def _check(self) -> None:
        own = self._arrays
        bad = kernels.first_bad_member(
            own["clips"], len(self._played), own["times"], own["speeds"], own["positions"], own["headings"]
        )
        if bad < 0:
            return
        if not 0 <= self.clips[bad] < len(self._played):
            raise ValueError(f"Member {bad} plays clip {self.clips[bad]}, but there are {len(self._played)}.")
        raise ValueError(f"Member {bad} has a time, speed, position or heading that is NaN or infinite.")

    def _run(self, dt: float, binds: Floats, palette: Floats) -> None:
        self._check()
        matrices = self._palette(MATRIX_TEXELS) if palette.shape[2] == STRETCHED_TEXELS else palette
        # The kernels release the interpreter's lock, so plain threads run them side by side.
        others = [
            self._helpers.submit(self._do, share, dt, binds, matrices, palette) for share in self._work[1:]
        ]
        try:
            self._do(self._work[0], dt, binds, matrices, palette)
        finally:
            for other in others:
                other.result()

    def _do(self, share: _Share, dt: float, binds: Floats, matrices: Floats, palette: Floats) -> None:
        start, stop, scratch = share
        self._advance(dt, start, stop)
        state = self._pool.keys, self._pool.screw, self._cursors, self._shares, self._placements
        kernels.pose(start, stop, *state, self._places, self._rest_scales, binds, *scratch, matrices)
        if palette is not matrices:
            pivots = self.character.require_mesh().pivots
            split_matrices(matrices[start:stop], self.character.skeleton.parents, pivots, palette[start:stop])

    def _advance(self, dt: float, start: int, stop: int) -> None:
        pool, own = self._pool, self._arrays
        fixed = pool.table, pool.first_slot, self._velocities, self._up
        members = self._clips, self._times, own["speeds"], own["positions"], own["headings"], self._fades
        arguments: tuple[Any, ...] = (*fixed, *members, self._cursors, self._shares, self._placements)
        kernels.advance(start, stop, dt, *arguments)
        for layer in range(2):
            pool.sample_slow_clips(layer, self._clips[layer], self._times[layer], start, stop)


def _velocity(clip: Clip, up: Floats) -> Floats:
    """(3,) the mean level velocity of the joints, from the clip's start to its end."""
    first, last = clip.sample([0.0, clip.duration]).world_positions()
    travel = np.median(last - first, axis=0)  # Not the mean: helper joints may stay behind.
    return np.asarray((travel - (travel @ up) * up) / (clip.duration or 1.0))
