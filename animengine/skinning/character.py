"""A skeleton with its clips and its mesh: what a file holds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, SupportsIndex, overload

import numpy as np

from animengine._arrays import set_fields
from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.errors import unknown_name
from animengine.math import transform
from animengine.skinning.mesh import Mesh


class Clips(tuple[Clip, ...]):
    """A tuple of clips that can also be indexed by name."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(clip.name for clip in self)

    @overload
    def __getitem__(self, key: SupportsIndex | str) -> Clip: ...
    @overload
    def __getitem__(self, key: slice) -> Clips: ...
    def __getitem__(self, key: SupportsIndex | str | slice) -> Clip | Clips:
        if isinstance(key, slice):
            return Clips(super().__getitem__(key))
        if isinstance(key, str):
            if key not in self.names:
                raise unknown_name("clip", key, self.names)
            key = self.names.index(key)
        if not -len(self) <= key.__index__() < len(self):
            raise IndexError(f"There is no clip {key}: the character has {len(self)}.")
        return super().__getitem__(key)

    def __contains__(self, item: object) -> bool:
        return item in self.names if isinstance(item, str) else super().__contains__(item)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Character:
    """Immutable; `replace` returns an edited copy."""

    skeleton: Skeleton
    clips: Clips
    mesh: Mesh | None  # None for a bare skeleton, as from a BVH file.
    name: str
    repairs: tuple[str, ...]  # What the reader repaired: the text of each FormatWarning.

    def __init__(
        self,
        skeleton: Skeleton,
        *,
        clips: Iterable[Clip] = (),
        mesh: Mesh | None = None,
        name: str = "character",
        repairs: Iterable[str] = (),
    ) -> None:
        if mesh is not None:
            if len(mesh.inverse_binds) != len(skeleton):
                raise ValueError(
                    f"The mesh has {len(mesh.inverse_binds)} inverse bind matrices, "
                    f"but the skeleton has {len(skeleton)} joints."
                )
            if any(not 0 <= target.weight < len(skeleton.morph_names) for target in mesh.morph_targets):
                raise ValueError("A morph target refers to a weight that the skeleton does not name.")
        own = Clips(clip if clip.skeleton is skeleton else clip.replace(skeleton=skeleton) for clip in clips)
        set_fields(self, skeleton=skeleton, clips=own, mesh=mesh, name=name, repairs=tuple(repairs))

    def replace(self, **changes: Any) -> Character:
        """A copy with some of the constructor's arguments changed."""
        return Character(**({each.name: getattr(self, each.name) for each in fields(self)} | changes))

    def require_mesh(self) -> Mesh:
        """The mesh, or a ValueError that says how to get one."""
        if self.mesh is None:
            raise ValueError(f"{self.name!r} has no mesh. Give it one with animengine.add_body(character).")
        return self.mesh

    @property
    def bind_pose(self) -> Pose:
        """The pose in which skinning leaves the mesh as it is. It need not be the skeleton's rest pose."""
        to_joint, parents = self.require_mesh().inverse_binds, self.skeleton.parents
        to_parent = np.where((parents >= 0)[:, None, None], to_joint[parents], np.eye(4))
        translations, rotations, scales = transform.decompose(to_parent @ np.linalg.pinv(to_joint))
        weights = np.zeros(len(self.skeleton.morph_names))
        return Pose(
            self.skeleton,
            rotations=rotations,
            translations=translations,
            scales=scales,
            morph_weights=weights,
        )

    def __repr__(self) -> str:
        mesh = "no mesh" if self.mesh is None else f"{len(self.mesh.positions):,} vertices"
        names = ", ".join(map(repr, self.clips.names[:6])) + ", ..." * (len(self.clips) > 6)
        clips = f"clips {names}" if names else "no clips"
        return f"<Character {self.name!r}: {len(self.skeleton)} joints, {mesh}, {clips}>"
