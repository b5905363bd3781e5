"""The kinds of file that can be rendered. Imports nothing heavy, for the command line's sake."""

from pathlib import PurePath

FILM_SUFFIXES = (".mp4", ".gif", ".webm")
RENDERED_SUFFIXES = (".png", *FILM_SUFFIXES)


def checked_suffix(path: PurePath) -> str:
    if path.suffix.lower() not in RENDERED_SUFFIXES:
        known = ", ".join(RENDERED_SUFFIXES)
        raise ValueError(f"Cannot render to {path.name!r}: the name must end in one of {known}.")
    return path.suffix.lower()
