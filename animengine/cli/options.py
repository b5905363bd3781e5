"""Options that several commands share."""

import inspect
import math
import re
from collections.abc import Callable
from dataclasses import Field, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from animengine.rendering.settings import Settings

if TYPE_CHECKING:
    from animengine.rendering.opening import Opener

Onto = Annotated[
    Path | None,
    typer.Option(metavar="CHARACTER", help="Put the motion on this character or humanoid mesh."),
]
Mapping = Annotated[
    Path | None, typer.Option("--map", metavar="JSON", help="A joint map that overrides what is recognised.")
]
FootLock = Annotated[bool, typer.Option(help="Hold planted feet still when retargeting.")]
Size = Annotated[str | None, typer.Option(metavar="WxH", help="In pixels, such as 1280x720.")]


def parse_size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*([1-9]\d*)\s*[xX×]\s*([1-9]\d*)\s*", text)
    if match is None:
        raise typer.BadParameter(
            f"Give a width and a height, as 1280x720, not {text!r}.", param_hint="--size"
        )
    return int(match[1]), int(match[2])


def opener(
    settings: dict[str, Any],
    onto: Path | None,
    mapping: Path | None,
    foot_lock: bool,
    positions: str | None,
    encoding: str | None,
    strict: bool,
    allow_outside: bool,
) -> "Opener":
    """How `play` and `render` open files.

    With --onto, --up and --unit describe the clip's file and not what is shown, so they leave `settings`.
    """
    from animengine.rendering.opening import Opener

    if onto is None and mapping is not None:
        raise typer.BadParameter("A joint map is for use with --onto.", param_hint="--map")
    reading = {"positions": positions, "encoding": encoding, "strict": strict, "allow_outside": allow_outside}
    if onto is not None:
        reading |= {name: settings.pop(name, None) for name in ("up", "unit")}
    return Opener(reading=reading, onto=onto, mapping=mapping, foot_lock=foot_lock)


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command a flag for each field of `Settings`, in place of its parameter `settings`.

    The command gets them, checked, as that dictionary, which holds only those that were changed.
    """
    flags = {each.name: _flag(each) for each in fields(Settings)}

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        settings: dict[str, Any] = {}
        for each in fields(Settings):
            value = arguments.pop(each.name)
            if value not in (flags[each.name].default, []):
                settings[each.name] = math.radians(value) if each.metadata["metavar"] == "DEGREES" else value
        if "turn" in settings:
            settings["turn"] = dict(map(_parse_turn, settings["turn"]))
        try:
            Settings(**settings)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None
        command(**arguments, settings=settings)

    parameters = [
        each
        for own in inspect.signature(command).parameters.values()
        for each in (flags.values() if own.name == "settings" else [own])
    ]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapper


def _flag(setting: Field[Any]) -> inspect.Parameter:
    kind, default = setting.metadata["kind"], setting.default
    if kind in (list, dict):
        kind, default = list[str], None
    name = setting.name.replace("_", "-")
    option = typer.Option(
        f"--{name}/--no-{name}" if default is True else f"--{name}",
        help=setting.metadata["help"],
        metavar=setting.metadata["metavar"],
        rich_help_panel=setting.metadata["group"],
    )
    annotation = Annotated[kind | None if default is None else kind, option]  # type: ignore[valid-type]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(setting.name, keyword, default=default, annotation=annotation)


def _parse_turn(text: str) -> tuple[str, tuple[float, ...]]:
    joint, _, angles = text.rpartition("=")
    try:
        x, y, z = (math.radians(float(angle)) for angle in angles.split(","))
    except ValueError:
        joint = ""
    if not joint:
        message = f"Give a joint and three angles, as LeftHand=90,0,0, not {text!r}."
        raise typer.BadParameter(message, param_hint="--turn")
    return joint, (x, y, z)
