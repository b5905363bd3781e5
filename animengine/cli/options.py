"""Options that several commands share."""

import inspect
import math
import re
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from animengine.rendering.settings import Settings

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


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command a flag for each field of `Settings`.

    The command gets them, checked, as the dictionary `settings`, which holds only those that were changed.
    """
    flags, defaults = [], {}
    for each in fields(Settings):
        default: Any = each.default
        if each.metadata["metavar"] == "DEGREES":
            default = round(math.degrees(default), 6)
        kind = type(default) if isinstance(default, bool | float) else str | None
        default = default if kind in (bool, float) or default is None else str(default)
        name = "--" + each.name.replace("_", "-")
        option = typer.Option(
            f"{name}/--no-{name[2:]}" if default is True else name,
            help=each.metadata["help"],
            metavar=each.metadata["metavar"],
            rich_help_panel=each.metadata["group"],
        )
        annotation = Annotated[kind, option]  # type: ignore[valid-type]
        flags.append(
            inspect.Parameter(
                each.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
            )
        )
        defaults[each.name] = default

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        settings = {}
        for each in fields(Settings):
            value = arguments.pop(each.name)
            if value != defaults[each.name]:
                settings[each.name] = math.radians(value) if each.metadata["metavar"] == "DEGREES" else value
        try:
            Settings(**settings)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None
        command(**arguments, settings=settings)

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "settings"]
    wrapper.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in (*own, *flags)}
    return wrapper
