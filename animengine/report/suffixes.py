"""The kinds of file that a comparison can be saved as. Imports nothing heavy, for the command line's sake."""

from pathlib import PurePath

from animengine.rendering.suffixes import RENDERED_SUFFIXES

SKINNING_SUFFIXES = (".html", ".json", *RENDERED_SUFFIXES)
INTERPOLATION_SUFFIXES = (".html", ".json", ".png")


def report_suffix(path: PurePath, known: tuple[str, ...]) -> str:
    suffix = path.suffix.lower()
    if suffix not in known:
        raise ValueError(f"Cannot save this comparison as {path.name!r}: use one of {', '.join(known)}.")
    return suffix
