"""`render`: characters as a picture or a film, with no display."""

import math
import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, overload

from PIL import Image

from animengine.rendering import captions, encoding, framing, pictures
from animengine.rendering.actor import Actor
from animengine.rendering.notebook import Rendering
from animengine.rendering.opening import Opener, Subject, sources
from animengine.rendering.pictures import Layout, Size
from animengine.rendering.renderer import Pixels, Renderer
from animengine.rendering.settings import Settings
from animengine.rendering.show import Show, require_names
from animengine.rendering.suffixes import checked_suffix
from animengine.rendering.timing import film_timing
from animengine.skinning.character import Character

_HEIGHTS = {".png": 720, ".gif": 480, ".mp4": 720, ".webm": 720}  # Pixels, unless a size is given.
RATES = {".gif": 25.0, ".mp4": 30.0, ".webm": 30.0}
_FASTEST_GIF = 50.0  # Frames a second. Browsers slow down any GIF that asks for more.
_MOST_ON_A_SHEET = 400
_NOTEBOOK_HEIGHT = 360
_NOTEBOOK_SECONDS = 6.0

Subjects = Subject | Iterable[Subject] | None


@overload
def render(character: Subjects = None, path: None = None, **keywords: Any) -> Rendering: ...
@overload
def render(character: Subjects, path: str | os.PathLike[str], **keywords: Any) -> Path: ...
def render(
    character: Subjects = None,
    path: str | os.PathLike[str] | None = None,
    *,
    time: float | None = None,
    size: Size | None = None,
    fps: float | None = None,
    transparent: bool = False,
    sheet: int | None = None,
    onto: Subject | None = None,
    progress: encoding.Progress | None = None,
    **keywords: Any,
) -> Path | Rendering:
    """Write a .png of one moment, or a .gif, .mp4 or .webm of the clip, and return its path.

    `character` is a character, a clip or a file, or a list of them to stand side by side. With no `path`,
    the result shows itself in a notebook: the first six seconds, or the moment at `time`.

    `time` is in seconds, by default the middle. `sheet` makes a .png a contact sheet of that many frames.
    `progress` is called with the frames done and the frames in all. `onto` and the other keywords are those
    of `play`, such as `clip="run"`, `skinning="lbs,dqs"` or `skeleton=True`.
    """
    still = time is not None or sheet is not None
    suffix = checked_suffix(Path(path)) if path is not None else ".png" if still else ".gif"
    settings = Settings().replace(**keywords)
    shot = Shot(time=time, size=size, fps=fps, transparent=transparent, sheet=sheet)
    shot.check(suffix)
    show = _show(map(Opener.putting_onto(onto), sources(character)), settings)
    if path is not None:
        shot.write(show, Path(path).expanduser(), _HEIGHTS[suffix], progress)
        return Path(path).expanduser()

    if not still and settings.end is None:
        show = Show(show.actors, settings.replace(end=show.start + _NOTEBOOK_SECONDS * abs(settings.speed)))
    with TemporaryDirectory() as folder:
        file = Path(folder, f"rendering{suffix}")
        shot.write(show, file, _NOTEBOOK_HEIGHT, progress)
        with Image.open(file) as image:
            return Rendering(
                file.read_bytes(), f"image/{suffix[1:]}", image.size, getattr(image, "n_frames", 1)
            )


@dataclass(frozen=True, kw_only=True)
class Shot:
    """The arguments of `render` that concern the file, rather than what is in it."""

    time: float | None = None
    size: Size | None = None
    fps: float | None = None
    transparent: bool = False
    sheet: int | None = None

    def check(self, suffix: str) -> None:
        """Raise ValueError before any work is done, if these cannot make such a file."""
        if self.size is not None and not (
            isinstance(self.size, tuple | list)
            and len(self.size) == 2
            and all(isinstance(side, Integral) and side > 0 for side in self.size)
        ):
            raise ValueError(f"A size is a width and a height in pixels, as (1280, 720), not {self.size!r}.")
        if self.time is not None and not math.isfinite(self.time):
            raise ValueError(f"The time must be a finite number, not {self.time}.")
        if self.fps is not None and not 0.01 <= self.fps <= 1000:
            raise ValueError(f"The frame rate must be from 0.01 to 1000, not {self.fps:g}.")
        if self.sheet is not None and not 1 <= self.sheet <= _MOST_ON_A_SHEET:
            raise ValueError(f"A contact sheet has 1 to {_MOST_ON_A_SHEET} frames, not {self.sheet}.")
        if self.time is not None and (self.sheet is not None or suffix != ".png"):
            raise ValueError(
                "A time is for one picture, a .png. For a film or a sheet, give a start and an end."
            )
        if self.sheet is not None and suffix != ".png":
            raise ValueError("A contact sheet is a picture: write it to a .png.")
        if self.transparent and suffix == ".mp4":
            raise ValueError("An MP4 cannot be transparent. Use .webm, .gif or .png.")

    def write(self, show: Show, path: Path, height: int, progress: encoding.Progress | None = None) -> None:
        """`height` is the picture's, unless there is a size."""
        suffix = checked_suffix(path)
        with Renderer() as renderer:
            if self.sheet is not None:
                size = self.size and (self.size[0], self.size[1])
                sheet = pictures.contact_sheet(renderer, show, self.sheet, size, transparent=self.transparent)
                encoding.write_picture(path, sheet)
                return
            time = self._moment(show) if suffix == ".png" else None
            points = framing.reach(show, time)
            layout = pictures.lay_out(show, points, self.size or pictures.natural_size(show, points, height))
            renderer.pixel_ratio = max(layout.scale, 1.0)

            def draw(layout: Layout, time: float, note: str) -> Pixels:
                return pictures.picture(renderer, show, layout, time, transparent=self.transparent, note=note)

            if time is None:
                write_film(path, show, layout, draw, self._rate(suffix), self.transparent, progress)
            else:
                note = _note(show, time, 1 / show.lead.clip.frame_time)
                encoding.write_picture(path, draw(layout, time, note))

    def _moment(self, show: Show) -> float:
        if self.time is None:
            return (show.start + show.end) / 2
        time = min(max(self.time, 0.0), show.duration)
        if show.duration and abs(time - self.time) > show.lead.clip.frame_time:
            message = (
                f"The clip runs from 0 to {show.duration:.4g} s, so {self.time:g} s shows its nearer end."
            )
            warnings.warn(message, stacklevel=4)
        return time

    def _rate(self, suffix: str) -> float:
        if suffix == ".gif" and (self.fps or 0) > _FASTEST_GIF:
            warnings.warn(f"A GIF plays at {_FASTEST_GIF:g} frames a second at most.", stacklevel=4)
            return _FASTEST_GIF
        return self.fps or RATES[suffix]


@dataclass(frozen=True, kw_only=True)
class Filming:
    """Opening and rendering files, as a value that can be sent to another process."""

    opener: Opener = field(default_factory=Opener)
    settings: Settings
    shot: Shot

    def __call__(self, source: Subjects, target: Path, progress: encoding.Progress | None = None) -> None:
        show = _show(map(self.opener, sources(source)), self.settings)
        self.shot.write(show, target, _HEIGHTS[checked_suffix(target)], progress)


def write_film(
    path: Path,
    show: Show,
    layout: Layout,
    draw: Callable[[Layout, float, str], Pixels],
    fps: float,
    transparent: bool = False,
    progress: encoding.Progress | None = None,
) -> None:
    """The show's range, from pictures that `draw` makes of a layout, a time and a note for the corner."""
    timing = film_timing(show, fps)

    def frame_at(index: int) -> Pixels:
        turned = layout._replace(framing=layout.framing.orbited(timing.turn * index, 0.0))
        return draw(turned, timing.time(index), _note(show, timing.time(index), fps))

    encoding.write_film(path, frame_at, timing.frames, fps, transparent=transparent, progress=progress)


def _show(characters: Iterable[Character], settings: Settings) -> Show:
    actors = [Actor(character, number=number) for number, character in enumerate(characters)]
    require_names(actors, settings)
    return Show(actors, settings)


def _note(show: Show, time: float, fps: float) -> str:
    return f"{captions.moment(show, time)} · {fps:.4g} fps" if show.settings.frame_rate else ""
