"""`animengine info`."""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from animengine.cli.flags import command, switch
from animengine.cli.reading import reading_flags
from animengine.errors import FormatWarning
from animengine.formats.text import printable

_MAX_INDENT = 24  # Levels. A deeper joint shows its depth as a number.


@command
@click.argument("file", type=Path)
@switch("--json as_json", "Print JSON instead of a table.")
@reading_flags()
def info(file: Path, as_json: bool, reading: dict[str, Any]) -> None:
    """Show a file's joints, clips, unit, up axis, mesh and repairs.

    FILE is a BVH, glTF, GLB, VRM, OBJ, PLY, STL or OFF file.
    """
    from animengine.formats.loading import load
    from animengine.workflows.summary import summarize

    with warnings.catch_warnings():
        warnings.simplefilter("default" if as_json else "ignore", FormatWarning)  # The table lists them.
        character = load(file, **reading)
    summary = summarize(character)
    if as_json:
        print(json.dumps(summary, indent=2))
        return
    sections = [list(_overview(summary)), list(_clips(summary)), list(_joints(summary))]
    sections.append([("Repairs",), *((repair,) for repair in summary["repairs"])])
    print("\n\n".join(_aligned(rows) for rows in sections if len(rows) > 1))


def _aligned(rows: list[tuple[str, ...]]) -> str:
    """Plain columns, which nothing wraps or cuts and which read no markup."""
    from rich.cells import cell_len

    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) + 2 for column in zip(*cells, strict=True)]
    lines = (
        "".join(cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        for row in cells
    )
    return "\n".join(line.rstrip() for line in lines)


def _overview(summary: dict[str, Any]) -> Iterator[tuple[str, ...]]:
    guessed = " (assumed)" if summary["height"] is None else " (detected)"
    yield "Name", summary["name"]
    yield (
        "Joints",
        f"{len(summary['joints']):,}"
        + f", and {_count(summary['end_sites'], 'End Site')}" * bool(summary["end_sites"]),
    )
    yield "Up axis", summary["up"].upper() + guessed * summary["up_detected"]
    yield "Unit", summary["unit_name"] + guessed * summary["unit_detected"]
    if (height := summary["height"]) is not None:
        in_units = f" ({height:.4g} units)" * (summary["unit"] != 1)
        yield "Height" if summary["humanoid"] else "Extent", f"{height * summary['unit']:.3g} m{in_units}"
    yield "Humanoid", f"yes, {len(summary['humanoid'])} parts" if summary["humanoid"] else "no"
    if mesh := summary["mesh"]:
        counts = [
            _count(mesh[f"{kind}s"], kind.replace("_", " "))
            for kind in ("triangle", "material", "texture", "morph_target")
            if mesh[f"{kind}s"]
        ]
        yield "Mesh", f"{mesh['vertices']:,} vertices, {', '.join(counts)}"
        yield "Skin", f"up to {_count(mesh['max_influences'], 'joint')} a vertex"
    else:
        yield "Mesh", "none"
    if not summary["clips"]:
        yield "Clips", "none"


def _clips(summary: dict[str, Any]) -> Iterator[tuple[str, ...]]:
    yield "#", "Clip", "Duration", "Frames", "Frame rate"
    for index, clip in enumerate(summary["clips"]):
        yield (
            str(index),
            clip["name"],
            f"{clip['duration']:.3f} s",
            f"{clip['frames']:,}",
            f"{clip['fps']:.4g} fps",
        )


def _joints(summary: dict[str, Any]) -> Iterator[tuple[str, ...]]:
    """The hierarchy, depth first."""
    joints = summary["joints"]
    names = [joint["name"] for joint in joints]
    parts = {
        at if isinstance(at, int) else names.index(at): part
        for part, at in (summary["humanoid"] or {}).items()
    }
    children: dict[int, list[int]] = {}
    for index, joint in enumerate(joints):
        children.setdefault(joint["parent"], []).append(index)
    yield "#", "Joint", "Part" if parts else ""
    stack = [(root, 0) for root in reversed(children[-1])]
    while stack:
        index, depth = stack.pop()
        indent = "  " * min(depth, _MAX_INDENT) + f"({depth}) " * (depth > _MAX_INDENT)
        yield str(index), indent + names[index], parts.get(index, "")
        stack += [(child, depth + 1) for child in reversed(children.get(index, []))]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
