"""`animengine compare`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from animengine.analysis.table import HEAT_MAPS, SCENES, find_heat_map
from animengine.cli import options, reading
from animengine.cli.progress import progress_bar
from animengine.errors import unknown_name
from animengine.formats.text import printable
from animengine.report.suffixes import INTERPOLATION_SUFFIXES, SKINNING_SUFFIXES, report_suffix
from animengine.skinning.table import METHODS, find_method, method_names


def _flag(panel: str, metavar: str, help: str, **more: Any) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=panel, **more)


def compare(
    file: Annotated[Path | None, typer.Argument(help="By default, the built-in character.")] = None,
    *,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="A report (.html), the numbers (.json), a picture (.png) or a film (.gif, .mp4, .webm).",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON, and no table.")] = False,
    clip: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its name, or its position from 0.")
    ] = None,
    scene: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"In place of a file: {', '.join(SCENES)}.")
    ] = None,
    onto: options.Onto = None,
    mapping: options.Mapping = None,
    foot_lock: options.FootLock = True,
    methods: Annotated[
        str | None, _flag("Skinning", "LIST", f"Some of {','.join(METHODS)}. By default, all.")
    ] = None,
    against: Annotated[
        str | None, _flag("Skinning", "METHOD", "Measure distance from this. By default, the first method.")
    ] = None,
    frames: Annotated[
        int | None,
        _flag("Skinning", "N", "Measure at most this many. By default, some seconds' worth.", min=1),
    ] = None,
    reweight: Annotated[
        bool,
        typer.Option("--reweight", help="Work the skin's weights out afresh.", rich_help_panel="Skinning"),
    ] = False,
    interpolation: Annotated[
        bool,
        typer.Option(
            "--interpolation", help="Compare interpolations instead.", rich_help_panel="Interpolation"
        ),
    ] = False,
    every: Annotated[
        int | None, _flag("Interpolation", "N", "Keep one key in N. By default, 4.", min=2)
    ] = None,
    heatmap: Annotated[
        str | None, _flag("Pictures and films", "NAME", f"One of {', '.join(HEAT_MAPS)}, or none.")
    ] = None,
    time: Annotated[
        float | None, _flag("Pictures and films", "SECONDS", "The moment of a .png. By default, the worst.")
    ] = None,
    size: Annotated[str | None, _flag("Pictures and films", "WxH", "In pixels, such as 1280x720.")] = None,
    up: reading.Up = None,
    unit: reading.Unit = None,
    positions: reading.Positions = None,
    encoding: reading.Encoding = None,
    strict: reading.Strict = False,
    allow_outside: reading.AllowOutside = False,
) -> None:
    """Measure where each skinning method fails, and by how much."""
    with _usage("--output"):
        suffix = output and report_suffix(
            output, INTERPOLATION_SUFFIXES if interpolation else SKINNING_SUFFIXES
        )
    look = _given(heatmap=heatmap, time=time, size=size and options.parse_size(size))
    skinning = _given(methods=methods, against=against, frames=frames)
    if interpolation:
        _refuse(skinning | look | _given(reweight=reweight or None), "It does not go with --interpolation.")
    else:
        _refuse(_given(every=every), "It is for use with --interpolation.")
    _refuse(
        look if suffix in (None, ".html", ".json") else {}, "It is for a picture or a film: add -o OUT.png."
    )
    _refuse(_given(time=time) if suffix != ".png" else {}, "It is for one picture, a .png.")
    _refuse(_given(scene=file and scene), "A scene has its own character. Give a file or a scene, not both.")
    _check_names(methods, against, scene, heatmap)
    if heatmap == "none":
        look["heatmap"] = None
    opener = options.opener({}, onto, mapping, foot_lock, positions, encoding, strict, allow_outside)
    opener.reading |= {"up": up, "unit": unit}

    from animengine.report.compare import compare as measure
    from animengine.report.compare import prepared_subject

    choice: dict[str, Any] = {"scene": scene, "clip": clip}
    if file or onto or reweight:
        subject = prepared_subject(file, opener, interpolation=interpolation, reweight=reweight, **choice)
        choice = {"character": subject}
    result: Any
    if interpolation:
        result = measure(interpolation=True, **choice, **_given(every=every))
    else:
        with progress_bar("Measuring", "frames") as progress:
            result = measure(progress=progress, **choice, **skinning)
    print(result.to_json() if as_json else result, flush=True)
    if output is not None:
        with progress_bar("Drawing", "parts" if suffix == ".html" else "frames") as progress:
            written = result.save(output, **({} if interpolation else look | {"progress": progress}))
        print(f"Wrote {printable(str(written))}", file=sys.stderr)


def _given(**values: object) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _refuse(flags: dict[str, Any], reason: str) -> None:
    if flags:
        raise typer.BadParameter(reason, param_hint=f"--{next(iter(flags))}")


@contextmanager
def _usage(flag: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint=flag) from None


def _check_names(methods: str | None, against: str | None, scene: str | None, heatmap: str | None) -> None:
    """Before any work is done."""
    with _usage("--methods"):
        method_names("all" if methods is None else methods)
    with _usage("--against"):
        find_method("lbs" if against is None else against)
    with _usage("--scene"):
        if scene is not None and scene not in SCENES:
            raise unknown_name("scene", scene, SCENES)
    with _usage("--heatmap"):
        if heatmap not in (None, "none"):
            find_heat_map(heatmap or "")
