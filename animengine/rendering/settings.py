"""What `play` and `render` show. Each field is a keyword of both, and a flag of the same name.

The command line makes its flags from this class, so importing it must load nothing heavy.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from animengine.errors import unknown_name
from animengine.skinning.table import METHODS, method_names


def setting(default: Any, help: str, *, group: str, metavar: str | None = None) -> Any:
    """A field with its flag's help. One whose metavar is "DEGREES" is in radians in Python."""
    return field(default=default, metadata={"help": help, "group": group, "metavar": metavar})


@dataclass(frozen=True, kw_only=True)
class Settings:
    clip: int | str = setting(0, "The clip's name, or its position from 0.", group="Motion", metavar="NAME")
    interpolation: str | None = setting(
        None,
        "step, nlerp, slerp, sclerp, dlb or cubic. By default, what the file says.",
        group="Motion",
        metavar="MODE",
    )
    speed: float = setting(1.0, "Negative plays backwards.", group="Motion")
    in_place: bool = setting(False, "Keep the figure over one spot.", group="Motion")

    skinning: str | Sequence[str] = setting(
        "lbs", f"{', '.join(METHODS)}; or several, as lbs,dqs, side by side.", group="Look", metavar="METHOD"
    )
    skeleton: bool = setting(False, "Draw the bones over the skin.", group="Look")
    floor: bool = setting(True, "Draw the floor.", group="Look")

    yaw: float = setting(
        math.radians(25), "Around the figure: 0 is its front, 90 its left.", group="Camera", metavar="DEGREES"
    )
    pitch: float = setting(math.radians(10), "Positive looks down.", group="Camera", metavar="DEGREES")
    zoom: float = setting(1.0, "1 just fits the whole clip.", group="Camera")
    follow: bool = setting(True, "Move the camera with the figure.", group="Camera")

    def __post_init__(self) -> None:
        from animengine.animation.interpolation import mode_of

        object.__setattr__(self, "skinning", method_names(self.skinning))
        if self.interpolation is not None:
            mode_of(self.interpolation)
        for name in ("speed", "yaw", "pitch", "zoom"):
            if not math.isfinite(getattr(self, name)):
                raise ValueError(f"The {name} must be a finite number, not {getattr(self, name)}.")
        if self.zoom <= 0 or self.speed == 0:
            raise ValueError("The zoom must be above zero, and the speed cannot be zero.")

    def replace(self, **changes: Any) -> Self:
        known = [each.name for each in fields(self)]
        for name in changes:
            if name not in known:
                raise TypeError(str(unknown_name("setting", name, known)))
        return replace(self, **changes)
