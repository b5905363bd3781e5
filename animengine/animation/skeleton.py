"""The joint hierarchy and its rest pose."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Bools, Ints, frozen, set_fields
from animengine.animation.pose import Pose
from animengine.errors import unknown_name

AXES = {
    "+x": (1.0, 0.0, 0.0),
    "-x": (-1.0, 0.0, 0.0),
    "+y": (0.0, 1.0, 0.0),
    "-y": (0.0, -1.0, 0.0),
    "+z": (0.0, 0.0, 1.0),
    "-z": (0.0, 0.0, -1.0),
}


def axis_name(axis: str) -> str:
    """The key in `AXES` for an axis however it is typed: "Z", "+z" or "-y"."""
    name = axis.strip().lower()
    name = name if name.startswith(("+", "-")) else f"+{name}"
    if name not in AXES:
        raise ValueError(f"An axis is x, y or z, with an optional sign, not {axis!r}.")
    return name


class EndSite(NamedTuple):
    """The tip of a last bone. It is not a joint, but is drawn and exported."""

    joint: int
    offset: tuple[float, float, float]  # In the joint's space.
    name: str = ""


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Skeleton:
    """Named joints, parents before children, in the file's own units and axes. Immutable."""

    names: tuple[str, ...]
    parents: Ints  # (joints,); -1 for a root, and there may be several.
    rest: Pose
    end_sites: tuple[EndSite, ...]
    morph_names: tuple[str, ...]  # One for each of a pose's morph weights.
    up: str | None  # A key of `AXES`, if the file or the user has said; None means "detect it".
    unit: float | None  # Metres per unit, likewise.
    parts: Mapping[str, int]  # Body parts that the file declares, as a VRM does: "left_hand" to its joint.

    def __init__(
        self,
        names: Iterable[str],
        parents: ArrayLike,
        translations: ArrayLike,
        *,
        rotations: ArrayLike | None = None,
        scales: ArrayLike | None = None,
        end_sites: Iterable[EndSite] = (),
        morph_names: Iterable[str] = (),
        morph_weights: ArrayLike | None = None,
        up: str | None = None,
        unit: float | None = None,
        parts: Mapping[str, int] | None = None,
    ) -> None:
        """`translations`, `rotations`, `scales` and `morph_weights` are those of the rest pose."""
        names, morph_names = tuple(names), tuple(morph_names)
        count = len(names)
        if count == 0:
            raise ValueError("A skeleton needs at least one joint.")
        if unit is not None and not 0 < unit < np.inf:
            raise ValueError(f"The unit is in metres and must be positive, not {unit}.")
        if rotations is None:
            rotations = np.tile([1.0, 0.0, 0.0, 0.0], (count, 1))
        if morph_weights is None:
            morph_weights = np.zeros(len(morph_names))
        rest = Pose.unchecked(
            self,
            frozen(rotations, np.float64, (count, 4), "Rest rotations"),
            frozen(translations, np.float64, (count, 3), "Rest translations"),
            frozen(np.ones((count, 3)) if scales is None else scales, np.float64, (count, 3), "Rest scales"),
            frozen(morph_weights, np.float64, (len(morph_names),), "Rest morph weights"),
        )
        if not rest.rotations.any(axis=-1).all():
            raise ValueError("A rest rotation is (0, 0, 0, 0), which is not a rotation.")
        set_fields(
            self,
            names=names,
            parents=_checked_parents(parents, names),
            rest=rest,
            end_sites=tuple(_checked_end_site(EndSite(*site), count) for site in end_sites),
            morph_names=morph_names,
            up=None if up is None else axis_name(up),
            unit=None if unit is None else float(unit),
        )
        set_fields(self, parts={part: self.index(joint) for part, joint in (parts or {}).items()})

    def replace(self, **changes: Any) -> Skeleton:
        """A copy with some of the constructor's arguments changed."""
        arguments: dict[str, Any] = {
            "names": self.names,
            "parents": self.parents,
            "translations": self.rest.translations,
            "rotations": self.rest.rotations,
            "scales": self.rest.scales,
            "end_sites": self.end_sites,
            "morph_names": self.morph_names,
            "morph_weights": self.rest.morph_weights,
            "up": self.up,
            "unit": self.unit,
            "parts": self.parts,
        }
        return Skeleton(**(arguments | changes))

    def index(self, joint: str | int) -> int:
        """The index of a joint given by name or by index. Of joints that share a name, the first."""
        if isinstance(joint, str):
            if joint not in self.names:
                raise unknown_name("joint", joint, self.names)
            return self.names.index(joint)
        if not 0 <= joint < len(self):
            raise IndexError(f"There is no joint {joint}: the skeleton has {len(self)}.")
        return int(joint)

    @cached_property
    def children(self) -> tuple[tuple[int, ...], ...]:
        """For each joint, the indices of its children."""
        children: list[list[int]] = [[] for _ in self.names]
        for joint, parent in enumerate(self.parents.tolist()):
            if parent >= 0:
                children[parent].append(joint)
        return tuple(map(tuple, children))

    def subtree(self, joint: str | int) -> Bools:
        """(joints,) True for `joint` and all below it."""
        top = self.index(joint)
        inside = np.zeros(len(self), dtype=bool)
        inside[top] = True
        for below in range(top + 1, len(self)):
            inside[below] = self.parents[below] >= 0 and inside[self.parents[below]]
        return inside

    def require_same_joints(self, other: Skeleton, what: str) -> None:
        """Raise ValueError unless poses of `other`, which `what` belongs to, fit this skeleton."""
        if other is self:
            return
        if not np.array_equal(other.parents, self.parents) or len(other.morph_names) != len(self.morph_names):
            raise ValueError(
                f"{what} is for another skeleton: its {len(other)} joints and {len(other.morph_names)} morph "
                f"weights do not line up with these {len(self)} and {len(self.morph_names)}."
            )

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        roots = [repr(self.names[joint]) for joint in np.flatnonzero(self.parents < 0)]
        return f"<Skeleton: {len(self)} joints under {', '.join(roots[:3])}{', ...' * (len(roots) > 3)}>"


def _checked_parents(parents: ArrayLike, names: tuple[str, ...]) -> Ints:
    checked = frozen(parents, np.int64, (len(names),), "Parents")
    wrong = np.flatnonzero((checked < -1) | (checked >= np.arange(len(names))))
    if len(wrong):
        raise ValueError(
            f"Parents must come before their children, but the parent of joint {wrong[0]} "
            f"({names[wrong[0]]!r}) is {checked[wrong[0]]}."
        )
    return checked


def _checked_end_site(site: EndSite, joint_count: int) -> EndSite:
    if not 0 <= site.joint < joint_count:
        raise ValueError(f"An end site is on joint {site.joint}, but there are {joint_count} joints.")
    x, y, z = frozen(site.offset, np.float64, (3,), "An end site's offset").tolist()
    return EndSite(int(site.joint), (x, y, z), site.name)
