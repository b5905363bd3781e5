# ruff: noqa: RUF009  (`_setting` returns a dataclass field.)
"""What `play` and `render` show. Each field is a keyword of both, a flag, and a control in the viewer.

The command line makes its flags from this class, so importing it must load nothing heavy.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, Self

from animengine.analysis.table import HEAT_MAPS
from animengine.errors import unknown_name
from animengine.skinning.table import METHODS, method_names

Choice = int | str  # A clip or a joint: a name, or a position from 0. Text is tried as a name first.

VIEWS = {"front": (0.0, 0.0), "side": (math.pi / 2, 0.0), "top": (0.0, math.pi / 2)}  # Yaw and pitch.
MAX_CROWD = 100_000


def _setting(default: Any, help: str, group: str, metavar: str | None = None, *, kind: Any = None) -> Any:
    """A field with its flag's help, and the flag's type if that is not the default's."""
    metadata = {"help": help, "group": group, "metavar": metavar, "kind": kind or type(default)}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Angles are in radians here, and in degrees in flags."""

    clip: Choice | Sequence[Choice] = _setting(
        0, "Its name, or its position from 0. Repeat it to choose for each file.", "Motion", "NAME", kind=list
    )
    interpolation: str | None = _setting(
        None, "step, nlerp, slerp, sclerp, dlb or cubic. By default, the file's.", "Motion", "MODE", kind=str
    )
    start: float = _setting(0.0, "Play from this time.", "Motion", "SECONDS")
    end: float | None = _setting(None, "Play up to this time.", "Motion", "SECONDS", kind=float)
    speed: float = _setting(1.0, "Negative plays backwards.", "Motion", "FACTOR")
    in_place: bool = _setting(False, "Keep the figure over one spot.", "Motion")
    turn: Mapping[Choice, Sequence[float]] = _setting(
        {}, "Turn a joint by degrees about its own axes. Can be repeated.", "Motion", "JOINT=X,Y,Z"
    )
    crowd: int = _setting(1, "Show this many copies, each at its own time.", "Motion", "N")

    skinning: str | Sequence[str] = _setting(
        "lbs", f"{', '.join(METHODS)}; or several, as lbs,dqs, side by side.", "Skinning", "METHOD"
    )
    heatmap: str | None = _setting(
        None, f"Colour the skin by one of: {', '.join(HEAT_MAPS)}.", "Skinning", "NAME", kind=str
    )
    joint: Choice | None = _setting(
        None, "The joint to mark, and to show the weights, trail or axes of.", "Skinning", "NAME", kind=str
    )

    skin: bool = _setting(True, "Draw the mesh.", "Overlays")
    skeleton: bool = _setting(False, "Draw the bones over the skin.", "Overlays")
    axes: bool = _setting(False, "Draw the joints' axes: X red, Y green, Z blue.", "Overlays")
    names: bool = _setting(False, "Write the joints' names.", "Overlays")
    wireframe: bool = _setting(False, "Draw the mesh's edges.", "Overlays")
    trails: bool = _setting(False, "Draw the paths of the extremities, or of the chosen joint.", "Overlays")
    onion_skin: bool = _setting(False, "Draw ghosts of earlier and later poses.", "Overlays")
    floor: bool = _setting(True, "Draw the floor.", "Overlays")
    labels: bool = _setting(True, "Write titles, volumes and legends.", "Overlays")
    frame_rate: bool = _setting(False, "Write the frame and the frame rate.", "Overlays")

    view: str | None = _setting(
        None, "front, side or top, in place of the yaw and pitch.", "Camera", "NAME", kind=str
    )
    yaw: float | None = _setting(
        None,
        "0 is the figure's front, and 90 its left. By default, what suits it.",
        "Camera",
        "DEGREES",
        kind=float,
    )
    pitch: float | None = _setting(None, "Positive looks down.", "Camera", "DEGREES", kind=float)
    zoom: float = _setting(1.0, "1 just fits the figure.", "Camera", "FACTOR")
    follow: bool = _setting(True, "Move the camera with the figure.", "Camera")
    follow_joint: bool = _setting(False, "Keep the chosen joint in the middle.", "Camera")
    turntable: bool = _setting(False, "Go round the figure.", "Camera")

    up: str | None = _setting(
        None, "The file's up axis, if it is detected wrongly.", "Reading", "AXIS", kind=str
    )
    unit: float | None = _setting(
        None, "The length of the file's unit, such as 0.01.", "Reading", "METRES", kind=float
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "skinning", method_names(self.skinning))
        if self.up is not None:
            from animengine.animation.skeleton import axis_name

            object.__setattr__(self, "up", axis_name(self.up))
        if self.interpolation is not None:
            from animengine.animation.interpolation import mode_of

            mode_of(self.interpolation)
        if self.heatmap is not None and self.heatmap not in HEAT_MAPS:
            raise unknown_name("heat map", self.heatmap, HEAT_MAPS)
        if self.view is not None and self.view not in VIEWS:
            raise unknown_name("view", self.view, VIEWS)
        self._check_numbers()

    def _check_numbers(self) -> None:
        for each in fields(self):
            value = getattr(self, each.name)
            if each.metadata["kind"] is float and value is not each.default and not _is_finite(value):
                raise ValueError(f"The {each.name} must be a finite number, not {value!r}.")
        if self.zoom <= 0 or (self.unit is not None and self.unit <= 0):
            raise ValueError(f"The {'zoom' if self.zoom <= 0 else 'unit'} must be above zero.")
        if self.speed == 0:
            raise ValueError("The speed cannot be zero.")
        if self.start < 0 or (self.end is not None and self.end < self.start):
            raise ValueError("The start must be 0 or later, and the end cannot come before it.")
        if not isinstance(self.crowd, Integral) or not 1 <= self.crowd <= MAX_CROWD:
            raise ValueError(f"A crowd has 1 to {MAX_CROWD:,} members, not {self.crowd!r}.")
        for joint, angles in self.turn.items():
            if len(angles) != 3 or not all(map(_is_finite, angles)):
                raise ValueError(f"A turn is three angles, but that of {joint!r} is {angles!r}.")

    def replace(self, **changes: Any) -> Self:
        known = [each.name for each in fields(self)]
        for name in changes:
            if name not in known:
                raise TypeError(str(unknown_name("setting", name, known)))
        return replace(self, **changes)

    def clip_for(self, index: int) -> Choice:
        """The clip that the character at `index` plays. The last choice serves all that follow."""
        if isinstance(self.clip, str) or not isinstance(self.clip, Sequence):
            return self.clip
        return self.clip[min(index, len(self.clip) - 1)] if self.clip else 0


def find(choice: Choice | None, names: Sequence[str]) -> int | None:
    """The position in `names` that `choice` means, if there is one."""
    if isinstance(choice, str) and choice in names:
        return names.index(choice)
    if choice is None or (isinstance(choice, str) and not choice.isdecimal()):
        return None
    return int(choice) % len(names) if -len(names) <= int(choice) < len(names) else None


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)
