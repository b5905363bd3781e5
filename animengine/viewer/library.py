"""The files that are open, and the playlist."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from animengine.rendering.actor import Actor
from animengine.rendering.opening import Opener, Source
from animengine.rendering.settings import Choice
from animengine.viewer.messages import Messages
from animengine.viewer.tasks import Lane
from animengine.workflows.jobs import readable_files

Stamp = tuple[int, int] | None  # A file's time and size; None while it does not exist.


@dataclass(eq=False)
class Opened:
    source: Source
    actor: Actor
    clip: Choice
    stamp: Stamp  # As it was when last read,
    seen: Stamp  # and when last looked at.

    @property
    def name(self) -> str:
        return name_of(self.source)


class _Batch(NamedTuple):
    files: list[Opened]
    errors: list[Exception]


class Library:
    """`changed` is called when the files have, with whether they are others or only read afresh."""

    def __init__(self, opener: Opener, messages: Messages, changed: Callable[[bool], None]) -> None:
        self.opener, self._messages, self._changed = opener, messages, changed
        self.files: list[Opened] = []
        self.active: Opened | None = None  # The one whose clips and joints are listed.
        self.playlist: list[Path] = []
        self.folder: Path | None = None  # The one that the playlist came from.
        self.position = 0  # In the playlist.
        self.refusal: Exception | None = None  # Why the last files asked for could none of them be opened.
        self.lane = Lane()

    def open(
        self, sources: Sequence[Source], *, beside: bool = False, clips: Sequence[Choice] = (0,)
    ) -> None:
        """In place of the open files, or `beside` them. Folders become the playlist, and start it."""
        folders = [each for each in sources if isinstance(each, Path) and each.is_dir()]
        if files := [each for each in sources if each not in folders]:
            self._read(files, beside, clips)
        if not folders:
            return

        def listed(playlist: list[Path]) -> None:
            self.playlist, self.position = playlist, 0
            self.folder = folders[0] if len(folders) == 1 else None
            if not files:
                self._read([playlist[0]], False, clips, or_next=True)

        self.lane.submit("Looking for files", partial(_playlist, folders), listed, self._refuse)

    def go_to(self, position: int, *, beside: bool = False) -> None:
        if self.playlist:
            self.position = position % len(self.playlist)
            self._read([self.playlist[self.position]], beside, (0,))

    def close(self, file: Opened) -> None:
        self.files = [each for each in self.files if each is not file]
        if self.active is file:
            self.active = self.files[-1] if self.files else None
        self._changed(True)

    def put_onto(self, target: Path | None) -> None:
        """Shows every file's motion on the character in `target`, or on its own again."""
        old = self.opener
        opener = Opener(reading=old.reading, onto=target, foot_lock=old.foot_lock)
        files = list(self.files)

        def done(actors: list[Actor]) -> None:
            self.opener = opener
            for file, actor in zip(files, actors, strict=True):
                file.actor = actor
            self._changed(True)

        def work() -> list[Actor]:
            return [Actor(opener(file.source), number=file.actor.number) for file in files]

        self.lane.submit("Retargeting", work, done, self._messages.fail)

    def reload_changed(self) -> None:
        """Call it now and then. A file is read only once it has stopped changing."""
        for file in self.files:
            before, file.seen = file.seen, _stamp(file.source)
            if file.seen == before and file.seen not in (None, file.stamp):
                file.stamp = file.seen
                work = partial(self._actor, file.source, file.actor.number)
                self.lane.submit(
                    f"Reloading {file.name}", work, partial(self._renew, file), self._messages.fail
                )

    def _renew(self, file: Opened, actor: Actor) -> None:
        file.actor = actor
        self._messages.say(f"Reloaded {file.name}.")
        self._changed(False)

    def _actor(self, source: Source, number: int) -> Actor:
        return Actor(self.opener(source), number=number)

    def _read(
        self, sources: Sequence[Source], beside: bool, clips: Sequence[Choice], *, or_next: bool = False
    ) -> None:
        """`or_next` goes on down the playlist until a file opens."""
        position = self.position

        def work() -> _Batch:
            batch = _Batch([], [])
            for index, source in enumerate(sources):
                taken = {file.actor.number for file in (*(self.files if beside else ()), *batch.files)}
                stamp, clip = _stamp(source), clips[min(index, len(clips) - 1)]
                try:
                    actor = self._actor(source, next(n for n in count() if n not in taken))
                except Exception as error:
                    batch.errors.append(error)
                else:
                    batch.files.append(Opened(source, actor, clip, stamp, stamp))
            return batch

        def done(batch: _Batch) -> None:
            if batch.files and not beside and not (or_next and self.position):
                self._messages.shown.clear()  # They were about other files.
            for error in batch.errors:
                self._messages.fail(error)
            self.refusal = None if batch.files else batch.errors[0]
            if batch.files:
                self.files, self.active = [*(self.files if beside else ()), *batch.files], batch.files[0]
                for repair in (each for file in batch.files for each in file.actor.character.repairs):
                    self._messages.say(repair, "warning")
                self._changed(True)
            elif or_next and self.position == position < len(self.playlist) - 1:  # Not if the user has paged.
                self.position += 1
                self._read([self.playlist[self.position]], False, clips, or_next=True)

        if not beside and len(sources) == 1 and sources[0] in self.playlist:
            self.lane.forget_waiting()  # Paging quickly through a playlist reads only where it stops.
        title = name_of(sources[0]) if len(sources) == 1 else f"{len(sources)} files"
        self.lane.submit(f"Opening {title}", work, done, self._refuse)

    def _refuse(self, error: Exception) -> None:
        self.refusal = error
        self._messages.fail(error)


def name_of(source: Source) -> str:
    return "mannequin" if source is None else source.name


def _playlist(folders: Sequence[Path]) -> list[Path]:
    found = [path for folder in folders for path in readable_files(folder)]
    if not found:
        raise ValueError(f"There are no BVH, glTF or mesh files in {', '.join(map(str, folders))}.")
    return found


def _stamp(source: Source) -> Stamp:
    try:
        status = source.stat() if isinstance(source, Path) and source.is_file() else None
    except OSError:
        return None
    return status and (status.st_mtime_ns, status.st_size)
