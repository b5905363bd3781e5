"""Deciding which output each file of a data set gets."""

import errno
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from animengine.formats.suffixes import FORMAT_BY_SUFFIX


class Job(NamedTuple):
    """Both paths are absolute, since a worker may have another current folder."""

    source: Path
    target: Path

    def is_finished(self) -> bool:
        """Outputs are written atomically, so one that is no older than its source is whole and current."""
        try:
            return self.target.is_file() and self.target.stat().st_mtime_ns >= self.source.stat().st_mtime_ns
        except OSError:
            return False


def plan_jobs(inputs: Sequence[Path], output: Path, suffix: str) -> list[Job]:
    """A job for each file given, and for each readable file under each folder given, keeping its tree.

    No two jobs share a target, even where names ignore case, and no target is another job's source.
    """
    output = Path(os.path.realpath(output))
    if output.exists() and not output.is_dir():
        raise NotADirectoryError(errno.ENOTDIR, "Several files need a folder to go to", str(output))
    places: dict[Path, Path] = {}  # Each source's path under `output`, with its own suffix.
    for given in inputs:
        if given.is_dir():
            folder = given.resolve()
            for source in _files_under(folder, output, suffix):
                places.setdefault(source, source.relative_to(folder))
        else:  # One that is missing fails as a job, and the rest go on.
            places.setdefault(given.parent.resolve() / given.name, Path(given.name))
    if not places:
        wanted = ", ".join(FORMAT_BY_SUFFIX)
        raise ValueError(f"Found nothing to work on in {', '.join(map(str, inputs))}. Looked for {wanted}.")

    names = {source: place.with_suffix(suffix) for source, place in places.items()}
    # walk.bvh and walk.glb keep their suffixes. Then a/walk.bvh and b/walk.bvh keep their folders.
    same_place = set(_clashing(places))
    for source in set(_clashing(names)) - same_place:
        names[source] = places[source].with_name(source.name + suffix)
    if clashing := _clashing(names):
        top = os.path.commonpath([source.parent for source in clashing])
        names |= {source: source.parent.relative_to(top) / names[source].name for source in clashing}
    taken = {_folded(source) for source in places}
    jobs = []
    for source, name in names.items():
        target, number = output / name, 1
        while _folded(target) in taken and target != source:
            number += 1
            target = output / name.with_stem(f"{name.stem}-{number}")
        if target == source:
            raise ValueError(
                f"{source} would be overwritten by its own result. Choose another output folder."
            )
        taken.add(_folded(target))
        jobs.append(Job(source, target))
    return jobs


def readable_files(folder: Path) -> list[Path]:
    """Every file under `folder` that has the suffix of a format that can be read."""
    return list(_files_under(folder, None, ""))


def _files_under(folder: Path, output: Path | None, suffix: str) -> Iterator[Path]:
    """Not hidden files, and not the results of an earlier run."""

    def refuse(error: OSError) -> None:
        raise error

    visited = set()
    for root, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        here = Path(root)
        if (real := here.resolve()) in visited or (real == output != folder):  # Links can form a loop.
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in sorted(here / name for name in files if not name.startswith(".")):
            if path.suffix.lower() in FORMAT_BY_SUFFIX and (
                output != folder or path.suffix.lower() != suffix
            ):
                yield path


def _folded(path: Path) -> str:
    return str(path).casefold()


def _clashing(paths: dict[Path, Path]) -> list[Path]:
    counts = Counter(map(_folded, paths.values()))
    return [source for source, path in paths.items() if counts[_folded(path)] > 1]
