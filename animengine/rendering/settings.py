"""What `play` and `render` show. Each field is also a keyword of both, and a flag of the same name."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from animengine._arrays import set_fields
from animengine.animation.interpolation import mode_of
from animengine.errors import unknown_name
from animengine.skinning.methods import method_names


@dataclass(frozen=True, kw_only=True)
class Settings:
    clip: int | str = 0  # By position or by name.
    interpolation: str | None = None  # None is what the file says.
    skinning: str | Sequence[str] = ("lbs",)  # Several are shown side by side.
    speed: float = 1.0  # Negative plays backwards.
    in_place: bool = False

    skeleton: bool = False
    floor: bool = True

    yaw: float = math.radians(
        25
    )  # Around the figure: 0 sees it from the front, a quarter turn from its left.
    pitch: float = math.radians(10)  # Positive looks down.
    zoom: float = 1.0  # 1 just fits the whole clip.
    follow: bool = True

    def __post_init__(self) -> None:
        set_fields(self, skinning=method_names(self.skinning))
        if self.interpolation is not None:
            mode_of(self.interpolation)
        for name in ("speed", "yaw", "pitch", "zoom"):
            if not math.isfinite(getattr(self, name)):
                raise ValueError(f"The {name} must be a finite number, not {getattr(self, name)}.")
        if self.zoom <= 0 or self.speed == 0:
            raise ValueError("The zoom must be above zero, and the speed cannot be zero.")

    def replace(self, **changes: Any) -> Settings:
        known = [each.name for each in fields(self)]
        for name in changes:
            if name not in known:
                raise TypeError(str(unknown_name("setting", name, known)))
        return replace(self, **changes)
