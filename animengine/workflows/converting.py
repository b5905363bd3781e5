"""Loading, editing and saving one file, as a value that can be sent to another process."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Conversion:
    """Call it with a source and a target. The edits are made in the order of these fields."""

    reading: dict[str, Any] = field(default_factory=dict)  # Keyword arguments of `load`.
    clip: str | None = None  # A name, or else a position from 0.
    start: float | None = None
    end: float | None = None
    fps: float | None = None
    mirror: bool = False
    in_place: bool = False
    to_up: str | None = None
    scale: float | None = None
    time: float | None = None
    method: str = "lbs"
    body: bool = True

    def __call__(self, source: Path, target: Path) -> None:
        # Imported here, so that a process that only hands out jobs never loads the compiler.
        from animengine.formats.loading import load
        from animengine.workflows import editing, saving

        character = load(source, **self.reading)
        if self.clip is not None:
            character = saving.with_typed_clip(character, self.clip)
        if self.start is not None or self.end is not None:
            character = editing.trim(character, start=self.start or 0.0, end=self.end)
        if self.fps is not None:
            character = editing.resample(character, self.fps)
        if self.mirror:
            character = editing.mirror(character)
        if self.in_place:
            character = editing.in_place(character)
        if self.to_up is not None:
            character = editing.change_up(character, self.to_up)
        if self.scale is not None:
            character = editing.scale(character, self.scale)
        saving.save(character, target, time=self.time, method=self.method, body=self.body)
