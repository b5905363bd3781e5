"""Saving what the viewer shows: a screenshot, a film of the loop range, or the character itself."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from itertools import count
from pathlib import Path

from animengine.animation.clip import Clip
from animengine.formats.suffixes import POSED_SUFFIXES, written_suffix
from animengine.rendering import encoding, film, framing, pictures
from animengine.rendering.pictures import Layout
from animengine.rendering.renderer import Pixels, Renderer
from animengine.rendering.show import Show
from animengine.rendering.suffixes import checked_suffix
from animengine.skinning.character import Character
from animengine.viewer.messages import Messages
from animengine.viewer.tasks import Errands, Lane


class Exports:
    """Files are written in the background. `poll` draws their frames, one at a time, between the window's."""

    def __init__(self, renderer: Renderer, messages: Messages) -> None:
        self._renderer, self._messages = renderer, messages
        self._lane, self._errands = Lane(), Errands()
        self.progress: float | None = None  # From 0 to 1, while a film is being made.

    @property
    def busy(self) -> str | None:
        return self._lane.title

    def poll(self) -> bool:
        return self._errands.run_one() or self._lane.poll()

    def picture(self, path: Path, show: Show, layout: Layout, time: float) -> None:
        self._submit(path, lambda: encoding.write_picture(path, self._draw(show, layout, time, "")))

    def film(self, path: Path, show: Show, layout: Layout) -> None:
        def report(done: int, total: int) -> None:
            self.progress = done / total

        def draw(layout: Layout, time: float, note: str) -> Pixels:
            return self._draw(show, layout, time, note)

        def work() -> None:
            self.progress = 0.0
            try:
                film.write_film(path, show, layout, draw, film.RATES[checked_suffix(path)], progress=report)
            finally:
                self.progress = None

        self._submit(path, work)

    def character(self, path: Path, show: Show, index: int, time: float) -> None:
        def work() -> None:
            from animengine.workflows.saving import save

            posed = written_suffix(path) in POSED_SUFFIXES
            save(as_shown(show, index, time if posed else None), path, method=show.settings.skinning[0])

        self._submit(path, work)

    def cancel(self) -> None:
        """Stops a film, which then leaves no file."""
        self._errands.cancelled = True

    def close(self) -> None:
        """Gives up a film, and finishes all else."""
        while self.busy:
            if self.progress is not None:
                self.cancel()
            if not self.poll():
                self._lane.wait(0.02)

    def _draw(self, show: Show, layout: Layout, time: float, note: str) -> Pixels:
        return self._errands.ask(lambda: pictures.picture(self._renderer, show, layout, time, note=note))

    def _submit(self, path: Path, work: Callable[[], None]) -> None:
        def begin() -> None:
            self._errands.cancelled = False
            work()

        def failed(error: Exception) -> None:
            if not isinstance(error, CancelledError):
                self._messages.fail(error)

        self._lane.submit(
            f"Writing {path.name}", begin, lambda _: self._messages.say(f"Saved {path}"), failed
        )


def as_shown(show: Show, index: int, time: float | None = None) -> Character:
    """One actor with only its current clip: the loop range of it, or the pose at `time`.

    Joints turned by hand, the in-place mode and any override of the axis or the unit are applied.
    """
    from animengine.workflows import editing

    settings, stage = show.settings, show.stages[index]
    clip, own = stage.clip, stage.character.skeleton
    if time is not None:
        clip = Clip.from_poses(show.pose(index, time), frame_time=clip.frame_time, name=clip.name)
    elif settings.turn:
        clip = Clip.from_poses(show.pose(index, clip.times), frame_time=clip.frame_time, name=clip.name)
    skeleton = own.replace(up=settings.up or own.up, unit=settings.unit or own.unit)
    character = stage.character.replace(skeleton=skeleton, clips=[clip])
    if time is None and (show.start > 0 or show.end < clip.duration) and show.start < clip.duration:
        character = editing.trim(character, start=show.start, end=min(show.end, clip.duration))
    return editing.in_place(character) if settings.in_place and time is None else character


def in_pixels(layout: Layout, ratio: float) -> Layout:
    """A layout in the window's own units, for a screen with `ratio` pixels to each."""
    size = round(layout.size[0] * ratio), round(layout.size[1] * ratio)
    columns = sum(box.top == 0 for box in layout.boxes)
    boxes = framing.grid(len(layout.boxes), columns, size, round(pictures.GAP * ratio))
    return Layout(size, boxes, layout.framing, layout.scale * ratio)


def unused_path(folder: Path, stem: str, suffix: str) -> Path:
    """A name in `folder` that no file has. `stem` may come from a file, and so hold anything."""
    stem = "".join(each if each.isalnum() or each in "-_" else "_" for each in stem)[:80] or "untitled"
    paths = (folder / f"{stem}{f'-{number}' * (number > 1)}{suffix}" for number in count(1))
    return next(path for path in paths if not path.exists())
