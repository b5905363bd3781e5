"""From what the user names to the character that is shown."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from animengine.animation.clip import Clip
from animengine.skinning.character import Character

if TYPE_CHECKING:
    from animengine.rigging.joint_map import JointMap

Subject = Character | Clip | str | os.PathLike[str]
Source = Character | Path | None  # None is the built-in character.


def sources(subjects: Subject | Iterable[Subject] | None) -> list[Source]:
    if subjects is None:
        return [None]
    several = isinstance(subjects, Iterable) and not isinstance(subjects, str | bytes)
    found = [source(each) for each in subjects] if several else [source(subjects)]  # type: ignore[union-attr]
    if not found:
        raise ValueError("There is nothing to show: the list of characters is empty.")
    return list(found)


def source(subject: object) -> Character | Path:
    if isinstance(subject, Character):
        return subject
    if isinstance(subject, Clip):
        return Character(subject.skeleton, clips=[subject], name=subject.name)
    if isinstance(subject, str | os.PathLike):
        return Path(subject).expanduser()
    raise TypeError(f"Expected a Character, a Clip or a path, not {type(subject).__name__}.")


@dataclass(kw_only=True)
class Opener:
    """Call it with a source. It reads files alike, and puts their motion on the same character."""

    reading: dict[str, Any] = field(default_factory=dict)  # Keyword arguments of `load`.
    onto: Source = None  # Here None leaves the motion where it is.
    foot_lock: bool = True
    mapping: "JointMap | None" = None
    _target: Character | None = field(default=None, init=False, repr=False)

    @staticmethod
    def putting_onto(target: Subject | None) -> "Opener":
        return Opener(onto=None if target is None else source(target))

    def __call__(self, source: Source) -> Character:
        from animengine.formats.loading import load

        if source is None:
            from animengine.workflows.builtin import builtin_character

            source = builtin_character()
        character = load(source, **self.reading) if isinstance(source, Path) else source
        if self.onto is None:
            return character
        from animengine.rigging.retarget import onto

        target = self._target or self.onto
        if isinstance(target, Path):
            target = load(target, allow_outside=self.reading.get("allow_outside", False))
        moved = onto(character, target, foot_lock=self.foot_lock, mapping=self.mapping)
        # Kept as it comes back, so that a bare mesh is rigged only once.
        self._target = target if moved.skeleton is target.skeleton else moved.replace(clips=())
        return moved.replace(name=f"{character.name} on {target.name}", repairs=character.repairs)
