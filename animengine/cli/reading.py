"""The options that say how a file is to be read. Each is the argument of `load` with the same name."""

import math
import re
from typing import Annotated

import typer

_PANEL = "Reading"


def checked_axis(axis: str | None) -> str | None:
    """With its sign, as in "+z"."""
    if axis is not None and not re.fullmatch(r"[-+]?[xyzXYZ]", axis):
        raise typer.BadParameter("An axis is x, y or z, with an optional sign.")
    return axis and axis.lower().rjust(2, "+")


def checked_positive(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("It must be a positive number.")
    return value


def _checked_positions(mode: str | None) -> str | None:
    if mode not in (None, "replace", "add", "ignore"):
        raise typer.BadParameter("Choose from: replace, add, ignore.")
    return mode


Up = Annotated[
    str | None,
    typer.Option(
        callback=checked_axis,
        metavar="AXIS",
        help="The file's up axis, if it is detected wrongly.",
        rich_help_panel=_PANEL,
    ),
]
Unit = Annotated[
    float | None,
    typer.Option(
        callback=checked_positive,
        metavar="METRES",
        help="The length of the file's unit, such as 0.01.",
        rich_help_panel=_PANEL,
    ),
]
Positions = Annotated[
    str | None,
    typer.Option(
        callback=_checked_positions,
        metavar="replace|add|ignore",
        help="What BVH position channels do to OFFSET.",
        rich_help_panel=_PANEL,
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="A BVH file's code page, such as gbk.", rich_help_panel=_PANEL),
]
Strict = Annotated[
    bool, typer.Option("--strict", help="Refuse a file that needs repair.", rich_help_panel=_PANEL)
]
AllowOutside = Annotated[
    bool,
    typer.Option(
        "--allow-outside", help="Let a file refer to files outside its folder.", rich_help_panel=_PANEL
    ),
]
