"""`animengine rig`."""

from pathlib import Path
from typing import Any

import click

from animengine.cli import options
from animengine.cli.flags import command, refusal, switch, value
from animengine.cli.progress import progress_bar
from animengine.cli.reading import reading_flags
from animengine.formats.atomic import atomic_path
from animengine.formats.suffixes import GLTF_SUFFIXES
from animengine.formats.text import printable


@command
@click.argument("file", metavar="MESH", type=Path)
@options.output_flag(f"A {' '.join(GLTF_SUFFIXES)} file.")
@value("--joints", "FILE", "Joint positions in JSON, in place of fitted ones.", type=Path)
@value("--save-joints", "FILE", "Write the fitted positions, to edit for --joints.", type=Path)
@value("--skeleton", "FILE", "Use this file's skeleton and clips. It must lie inside the mesh.", type=Path)
@switch("--refit", "Fit a new skeleton, though there is one.")
@reading_flags(without=("positions", "encoding"))
def rig(
    file: Path,
    output: Path,
    joints: Path | None,
    save_joints: Path | None,
    skeleton: Path | None,
    refit: bool,
    reading: dict[str, Any],
) -> None:
    """Give a mesh skin weights, and a skeleton if it has none.

    MESH is a humanoid in a T or A pose, or a character to be reweighted.
    """
    if output.suffix.lower() not in GLTF_SUFFIXES:
        message = f"Only {' and '.join(GLTF_SUFFIXES)} files hold skin weights."
        raise refusal("--output", message)
    if skeleton and (joints or save_joints or refit):
        raise refusal("--skeleton", "It rules out --joints, --save-joints and --refit.")
    for flag, written, others in (
        ("--output", output, (file, skeleton, joints)),
        ("--save-joints", save_joints, (file, output)),
    ):
        if written and any(other and other.resolve() == written.resolve() for other in others):
            raise refusal(flag, "That file is in use here. Choose another name.")

    from animengine.formats.loading import load
    from animengine.rigging import autorig
    from animengine.rigging.autorig.layout import places_text
    from animengine.workflows.saving import save

    character = load(file, **reading)
    if save_joints and not (joints or refit or autorig.is_bare(character)):
        message = "The file has a skeleton of its own. Add --refit to fit a new one."
        raise refusal("--save-joints", message)
    donor = load(skeleton, **reading) if skeleton else None
    with progress_bar("Rigging", "steps") as progress:
        rigged = autorig.rig(character, joints=joints, skeleton=donor, refit=refit, progress=progress)
    save(rigged, output)
    print(printable(str(output)))
    if save_joints:
        with atomic_path(save_joints) as partial:
            partial.write_text(places_text(rigged.skeleton), encoding="utf-8")
        print(printable(str(save_joints)))
