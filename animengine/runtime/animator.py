"""A character in a game: its states, where it is, and what is done to its pose before it is drawn."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats, frozen
from animengine.animation import blending
from animengine.animation.clip import Clip
from animengine.animation.orientation import world_orientations
from animengine.animation.pose import Pose
from animengine.errors import unknown_name
from animengine.math import quat
from animengine.runtime.body import Body
from animengine.runtime.easing import settle, wrapped
from animengine.runtime.feet import Feet
from animengine.runtime.gaze import Gaze
from animengine.runtime.ground import Ground, Level, height_at, slope_at
from animengine.runtime.layer import DUE, Layer
from animengine.runtime.library import Library, finite, seconds
from animengine.runtime.root_motion import chord
from animengine.runtime.springs import Spring
from animengine.skinning.character import Character

_TICK = 1 / 120  # Seconds. An update is cut into steps of at most this, whatever the frame rate.
_CLIMB_HALF_LIFE = 0.09  # Seconds, of the body's way up or down a step.
_TELEPORT = 1.0  # Heights. Moved further than this by the game, feet and springs start afresh.


class Step(NamedTuple):
    """What happened in one update."""

    movement: Floats  # (3,) root motion, in metres in the world. It is level.
    turn: float  # Radians to the left.
    events: tuple[str, ...]


class Animator(Layer):
    """Add states and transitions. Then, each frame, set parameters, `update`, and draw `pose` at `transform`.

    The world is in metres with Y up, whatever the character's file is in.
    """

    def __init__(
        self,
        character: Character,
        *,
        parameters: dict[str, float] | None = None,
        lock_feet: bool = False,
        ground: Ground | None = None,
        root_motion: bool = True,
        height: float | None = None,
    ) -> None:
        """
        - `parameters` are names and first values, beyond those that states and layers name.
        - `lock_feet` keeps a humanoid's planted feet from sliding.
        - `ground(x, z)` gives the ground's height, which the body and a humanoid's feet then follow.
        - `root_motion` moves `position` and `heading` by each step. Without it, that is left to the game.
        - `height`, in metres, scales the character.
        """
        self._body = body = Body(character, height=height)
        super().__init__(Library(body))
        self._library.parameters.update(
            {name: finite(each, name) for name, each in (parameters or {}).items()}
        )
        self.character, self.ground = character, ground
        self.heading = 0.0  # Radians to the left of +Z.
        self._position = np.zeros(3)
        self._root_motion, self._lock_feet = root_motion, lock_feet
        self._layers: list[Layer] = [self]
        self._pulled: set[str] = set()  # Triggers, since the last update.
        self._to_turn, self._turn_rate, self._turn_half_life = 0.0, 0.0, 0.0
        self._level: Level | None = None
        self._feet = Feet(body) if lock_feet or body.humanoid else None
        self._gaze: Gaze | None = None
        self._springs: list[Spring] = []
        self._shown: Pose | None = None
        self._unshown = 0.0  # Seconds since a pose was last made,
        self._expected = 0j  # and where the root would be had the game not moved it since.

    def __getitem__(self, parameter: str) -> float:
        return self._library.parameters[self._library.known_parameter(parameter)]

    def __setitem__(self, parameter: str, value: float) -> None:
        self._library.parameters[self._library.known_parameter(parameter)] = finite(value, repr(parameter))

    def trigger(self, name: str) -> None:
        """Fires the transitions that wait for `name`, at the next update. If none can, it is dropped."""
        if name not in self._library.triggers:
            raise unknown_name("trigger", name, sorted(self._library.triggers))
        self._pulled.add(name)

    def add_layer(
        self,
        *,
        mask: str | Sequence[str] | ArrayLike | None = None,
        additive: bool = False,
        weight: float | str = 1.0,
    ) -> Layer:
        """A further state machine, whose pose is laid over those before it. It does not move the root.

        - `mask` is a joint or several, each with all below it, or a weight for every joint.
        - `additive` adds each state's change from its first frame, rather than replacing the pose.
        - `weight`, from 0 to 1, may be the name of a parameter, which starts at 1.
        """
        layer = Layer(
            self._library, self._layers[-1], None if mask is None else self._mask_of(mask), additive
        )
        layer._weight = self._reader(weight, "The weight")
        self._layers.append(layer)
        return layer

    def add_event(self, clip: Clip | str, time: float, name: str) -> None:
        """`name` is among a step's events each time that a state plays `clip` past `time` seconds."""
        found = self._library.find(clip)
        if not 0 <= time <= found.duration + found.frame_time / 2:
            raise ValueError(f"{found.name!r} lasts {found.duration:.4g} s, so it has no event at {time} s.")
        self._library.events[found].append((min(time, found.duration), name))

    def add_spring(
        self,
        joint: str | int,
        *,
        frequency: float = 2.5,
        damping: float = 0.5,
        gravity: float = 0.0,
        limit: float = 1.0,
    ) -> None:
        """Lets `joint` and all below it swing, `frequency` times a second.

        A `damping` of 1 just prevents overshoot. `gravity` is in m/s², and `limit` in radians for each joint.
        """
        settings = {"frequency": frequency, "damping": damping, "gravity": gravity, "limit": limit}
        self._springs.append(Spring(self._body.skeleton, self._body.joint(joint), **settings))

    def turn_towards(self, direction: ArrayLike, *, half_life: float = 0.12) -> None:
        """Turn smoothly, over the coming updates, to face along (x, y, z). A zero vector changes nothing."""
        x, _, z = frozen(direction, np.float64, (3,), "A direction").tolist()
        if x or z:
            self._to_turn = wrapped(math.atan2(x, z) - self.heading)
            self._turn_half_life = seconds(half_life, "The half-life")

    def look_at(self, point: ArrayLike | None) -> None:
        """A humanoid's head follows this point in the world while it is not behind. None lets it go."""
        if point is not None:
            self._gaze = self._gaze or Gaze(self._body)
        if self._gaze is not None:
            self._gaze.target = None if point is None else frozen(point, np.float64, (3,), "A point")

    def update(self, dt: float) -> Step:
        """Go on by `dt` seconds."""
        left = dt = seconds(dt, "A time step")
        self._started()
        movement, heading, fired = 0j, finite(self.heading, "The heading"), list[str]()
        layers = [layer for layer in self._layers if layer._states]
        while left > 0:
            tick = min(layer._take_transition(self._pulled) for layer in layers)
            tick = min(tick, left / math.ceil(max(left / _TICK - DUE, 1)))
            self._pulled.clear()
            (advance, turn), *_ = [layer._advance(tick, fired) for layer in layers]
            turn += self._steer(tick)
            movement += chord(advance, turn) * cmath.rect(1.0, heading)
            heading, left = heading + turn, left - tick if left - tick > DUE / 100 else 0.0
        step = Step(np.array([movement.imag, 0.0, movement.real]), heading - self.heading, tuple(fired))
        if self._root_motion:
            self._position += step.movement
            self.heading = heading
        self._expected += movement
        self._climb(dt)
        self._shown, self._unshown = None, self._unshown + dt
        return step

    @property
    def position(self) -> Floats:
        """(3,) the point on the ground under the character. The game may set it, or change it in place."""
        return self._position

    @position.setter
    def position(self, point: ArrayLike) -> None:
        self._position = frozen(point, np.float64, (3,), "A position").copy()

    @property
    def transform(self) -> Floats:
        """(4, 4) from the space of `pose` to the world."""
        return self._body.transform(self._position, self.heading)

    @property
    def pose(self) -> Pose:
        """On the spot, in the file's units and axes.

        It is made when first read after an update, so the game can correct `position` before feet are placed.
        """
        if self._shown is None:
            self._shown, self._unshown = self._finished(self._layers[-1]._pose(0.0), self._unshown), 0.0
        return self._shown

    def joint(self, name: str) -> int:
        """The index of a joint, by its own name or by that of a humanoid's part, such as "right_hand"."""
        return self._body.joint(name)

    def attachment(self, joint: str | int, *, own_axes: bool = False) -> Floats:
        """(4, 4) that places a prop, modelled in metres, at a joint.

        Its axes are those that are the world's in the T-pose, so that one sword fits the hand of any rig.
        With `own_axes` they are the joint's, as a rig's own sockets want.
        """
        body, index, transform = self._body, self._body.joint(joint), self.transform
        turn = world_orientations(self.pose)[index]
        if own_axes:
            axes = quat.to_matrix(turn)
        else:
            axes = (
                quat.to_matrix(quat.multiply(turn, quat.conjugate(body.standing_orientations[index])))
                @ body.axes.T
            )
        matrix = transform @ self.pose.world_matrices()[index]
        matrix[:3, :3] = transform[:3, :3] / body.unit @ axes
        return np.asarray(matrix)

    def __repr__(self) -> str:
        return (
            f"<Animator of {self.character.name!r}: {f'in {self.state!r}' if self._states else 'no states'}>"
        )

    def _mask_of(self, mask: str | Sequence[str] | ArrayLike) -> Floats:
        skeleton, given = self._body.skeleton, np.atleast_1d(np.asarray(mask))
        if given.dtype.kind != "U":
            return frozen(given, np.float64, (len(skeleton),), "A mask's weights")
        return blending.mask(skeleton, *map(self._body.joint, given.tolist()))

    def _steer(self, dt: float) -> float:
        before = self._to_turn
        self._to_turn, self._turn_rate = settle(before, self._turn_rate, self._turn_half_life, dt)
        return before - self._to_turn

    def _climb(self, dt: float) -> None:
        if self.ground is None:
            self._level = None
            return
        point = complex(self._position[2], self._position[0])
        height = height_at(self.ground, point)
        if self._level is None or abs(point - self._level.point) > _TELEPORT * self._body.height:
            self._level = Level(point, height)
        self._position[1] = self._level.follow(
            point, height, slope_at(self.ground, point), _CLIMB_HALF_LIFE, dt
        )

    def _finished(self, pose: Pose, dt: float) -> Pose:
        self._climb(0.0)
        point, transform = complex(self._position[2], self._position[0]), self.transform
        if abs(point - self._expected) > _TELEPORT * self._body.height:
            for each in filter(None, [self._feet, *self._springs]):
                each.reset()
        self._expected = point
        if self._feet is not None and (self._lock_feet or self.ground is not None):
            contacts = self._started()[1].contacts()
            pose = self._feet.apply(pose, transform, contacts, dt, ground=self.ground, lock=self._lock_feet)
        if self._gaze is not None:
            pose = self._gaze.apply(pose, self._position, self.heading, dt)
        for spring in self._springs:
            pose = spring.apply(pose, transform, dt)
        return pose
