"""Flags that several commands share."""

import math
from dataclasses import Field, fields
from pathlib import Path
from typing import Any

from animengine.cli.checks import size
from animengine.cli.flags import Decorator, blaming, bundle, refusal, switch, value
from animengine.rendering.settings import Settings

clip_flag = value("--clip", "NAME", "Only this clip, by name or by number from 0.")


def output_flag(help: str, *, required: bool = True) -> Decorator:
    return value("--output -o", "OUT", help, type=Path, required=required)


def size_flag(heading: str = "Options") -> Decorator:
    return value("--size", "WxH", "In pixels, such as 1280x720.", check=size, heading=heading)


def retargeting_flags(*, required: bool = False) -> Decorator:
    """The command gets `retargeting`, with the keys "onto", "mapping" and "foot_lock"."""
    onto = "Put the motion on this rigged character, or on a humanoid mesh."
    flags = {
        "onto": value("--onto", "CHARACTER", onto, type=Path, required=required),
        "mapping": value(
            "--map mapping", "JSON", "A joint map that overrides what is recognised.", type=Path
        ),
        "foot_lock": switch("--foot-lock/--no-foot-lock", "Hold planted feet still when retargeting."),
    }
    return bundle("retargeting", flags, _retargeting)


def _retargeting(**given: Any) -> dict[str, Any]:
    if given["onto"] is None and given["mapping"] is not None:
        raise refusal("--map", "A joint map is for use with --onto.")
    return given


def opening(
    settings: Settings, reading: dict[str, Any], retargeting: dict[str, Any]
) -> tuple[dict[str, Any], Settings]:
    """The arguments of the `Opener` for `play` or `render`, and the settings that are left for showing them.

    With --onto, --up and --unit describe the clip's file and not what is shown.
    """
    if retargeting["onto"] is not None:
        reading = reading | {"up": settings.up, "unit": settings.unit}
        settings = settings.replace(up=None, unit=None)
    return {"reading": reading, **retargeting}, settings


def settings_flags() -> Decorator:
    """A flag for each field of `Settings`. The command gets `settings`."""
    return bundle("settings", {each.name: _flag(each) for each in fields(Settings)}, _settings)


def _flag(setting: Field[Any]) -> Decorator:
    name, about = setting.name.replace("_", "-"), setting.metadata
    if about["kind"] is bool:
        names = f"--{name}/--no-{name}" if setting.default else f"--{name}"
        return switch(names, about["help"], heading=about["group"])
    repeats = about["kind"] in (list, dict)
    kind = {"multiple": True} if repeats else {"type": about["kind"], "default": setting.default}
    return value(f"--{name}", about["metavar"], about["help"], heading=about["group"], **kind)


def _settings(**given: Any) -> Settings:
    given = {name: each for name, each in given.items() if each not in (None, ())}
    for each in fields(Settings):
        if each.metadata["metavar"] == "DEGREES" and each.name in given:
            given[each.name] = math.radians(given[each.name])
    given["turn"] = dict(map(_turn, given.get("turn", ())))
    with blaming():
        return Settings(**given)


def _turn(text: str) -> tuple[str, tuple[float, ...]]:
    joint, _, angles = text.rpartition("=")
    try:
        x, y, z = (math.radians(float(angle)) for angle in angles.split(","))
    except ValueError:
        joint = ""
    if not joint:
        raise refusal("--turn", f"Give a joint and three angles, as LeftHand=90,0,0, not {text!r}.")
    return joint, (x, y, z)
