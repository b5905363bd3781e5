"""`animengine rig`."""

from pathlib import Path
from typing import Annotated

import typer

from animengine.cli import reading
from animengine.cli.progress import progress_bar
from animengine.formats.atomic import atomic_path
from animengine.formats.suffixes import GLTF_SUFFIXES
from animengine.formats.text import printable


def rig(
    file: Annotated[
        Path,
        typer.Argument(metavar="MESH", help="A humanoid in a T or A pose, or a character to be reweighted."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help=f"A {' '.join(GLTF_SUFFIXES)} file.")
    ],
    joints: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Joint positions in JSON, in place of fitted ones.")
    ] = None,
    save_joints: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the fitted positions, to edit for --joints.")
    ] = None,
    skeleton: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Use this file's skeleton and clips. It must lie inside the mesh."),
    ] = None,
    refit: Annotated[bool, typer.Option("--refit", help="Fit a new skeleton, though there is one.")] = False,
    up: reading.Up = None,
    unit: reading.Unit = None,
    strict: reading.Strict = False,
    allow_outside: reading.AllowOutside = False,
) -> None:
    """Give a mesh skin weights, and a humanoid skeleton if it has none."""
    if output.suffix.lower() not in GLTF_SUFFIXES:
        message = f"Only {' and '.join(GLTF_SUFFIXES)} files hold skin weights."
        raise typer.BadParameter(message, param_hint="--output")
    if skeleton and (joints or save_joints or refit):
        raise typer.BadParameter("It rules out --joints, --save-joints and --refit.", param_hint="--skeleton")
    for flag, written, others in (
        ("--output", output, (file, skeleton, joints)),
        ("--save-joints", save_joints, (file, output)),
    ):
        if written and any(other and other.resolve() == written.resolve() for other in others):
            raise typer.BadParameter("That file is in use here. Choose another name.", param_hint=flag)

    from animengine.formats.loading import load
    from animengine.rigging import autorig
    from animengine.rigging.autorig.layout import places_text
    from animengine.workflows.saving import save

    character = load(file, up=up, unit=unit, strict=strict, allow_outside=allow_outside)
    if save_joints and not (joints or refit or autorig.is_bare(character)):
        message = "The file has a skeleton of its own. Add --refit to fit a new one."
        raise typer.BadParameter(message, param_hint="--save-joints")
    donor = load(skeleton, up=up, unit=unit, strict=strict, allow_outside=allow_outside) if skeleton else None
    with progress_bar("Rigging", "steps") as progress:
        rigged = autorig.rig(character, joints=joints, skeleton=donor, refit=refit, progress=progress)
    save(rigged, output)
    print(printable(str(output)))
    if save_joints:
        with atomic_path(save_joints) as partial:
            partial.write_text(places_text(rigged.skeleton), encoding="utf-8")
        print(printable(str(save_joints)))
