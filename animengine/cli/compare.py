"""`animengine compare`."""

import sys
from pathlib import Path
from typing import Any

import click

from animengine.analysis.table import HEAT_MAPS, SCENES, find_heat_map
from animengine.cli import options
from animengine.cli.checks import at_least, finite
from animengine.cli.flags import blaming, command, refusal, switch, value
from animengine.cli.progress import progress_bar
from animengine.cli.reading import reading_flags
from animengine.errors import unknown_name
from animengine.formats.text import printable
from animengine.report.suffixes import INTERPOLATION_SUFFIXES, SKINNING_SUFFIXES, report_suffix
from animengine.skinning.table import METHODS, find_method, method_names

_SKINNING, _INTERPOLATION, _PICTURES = "Skinning", "Interpolation", "Pictures and films"


@command
@click.argument("file", required=False, type=Path)
@options.output_flag(
    "A report (.html), the numbers (.json), a picture (.png) or a film (.gif, .mp4, .webm).", required=False
)
@switch("--json as_json", "Print everything as JSON, and no table.")
@value("--clip", "NAME", "Its name, or its position from 0.")
@value("--scene", "NAME", f"In place of a file: {', '.join(SCENES)}.")
@options.retargeting_flags()
@value("--methods", "LIST", f"Some of {','.join(METHODS)}. By default, all.", heading=_SKINNING)
@value("--against", "METHOD", "Measure distance from this. By default, the first method.", heading=_SKINNING)
@value(
    "--frames",
    "N",
    "Measure at most this many. By default, some seconds' worth.",
    check=at_least(1),
    heading=_SKINNING,
)
@switch("--reweight", "Work the skin's weights out afresh.", heading=_SKINNING)
@switch("--interpolation", "Compare interpolations instead.", heading=_INTERPOLATION)
@value("--every", "N", "Keep one key in N. By default, 4.", check=at_least(2), heading=_INTERPOLATION)
@value("--heatmap", "NAME", f"One of {', '.join(HEAT_MAPS)}, or none.", heading=_PICTURES)
@value("--time", "SECONDS", "The moment of a .png. By default, the worst.", check=finite, heading=_PICTURES)
@options.size_flag(_PICTURES)
@reading_flags()
def compare(
    file: Path | None,
    output: Path | None,
    as_json: bool,
    clip: str | None,
    scene: str | None,
    methods: str | None,
    against: str | None,
    frames: int | None,
    reweight: bool,
    interpolation: bool,
    every: int | None,
    heatmap: str | None,
    time: float | None,
    size: tuple[int, int] | None,
    reading: dict[str, Any],
    retargeting: dict[str, Any],
) -> None:
    """Measure where each skinning method fails, and by how much.

    With no FILE, the built-in character is measured.
    """
    with blaming("--output"):
        suffix = output and report_suffix(
            output, INTERPOLATION_SUFFIXES if interpolation else SKINNING_SUFFIXES
        )
    look = _given(heatmap=heatmap, time=time, size=size)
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

    from animengine.rendering.opening import Opener
    from animengine.report.compare import compare as measure
    from animengine.report.compare import prepared_subject

    choice: dict[str, Any] = {"scene": scene, "clip": clip}
    if file or retargeting["onto"] or reweight:
        opener = Opener(reading=reading, **retargeting)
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
        raise refusal(f"--{next(iter(flags))}", reason)


def _check_names(methods: str | None, against: str | None, scene: str | None, heatmap: str | None) -> None:
    """Before any work is done."""
    with blaming("--methods"):
        method_names("all" if methods is None else methods)
    with blaming("--against"):
        find_method("lbs" if against is None else against)
    with blaming("--scene"):
        if scene is not None and scene not in SCENES:
            raise unknown_name("scene", scene, SCENES)
    with blaming("--heatmap"):
        if heatmap not in (None, "none"):
            find_heat_map(heatmap or "")
