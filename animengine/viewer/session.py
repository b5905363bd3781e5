"""All that the viewer shows and does, apart from drawing it. It needs no window."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Any

import numpy as np

from animengine._arrays import Floats
from animengine.rendering import captions, framing, pictures
from animengine.rendering.opening import Opener, Source
from animengine.rendering.panes import panes
from animengine.rendering.pictures import Layout, Size
from animengine.rendering.settings import Choice, Settings, find
from animengine.rendering.show import Show, require_names
from animengine.rigging.contacts import foot_contacts, runs
from animengine.rigging.humanoid import humanoid_in
from animengine.viewer.library import Library, name_of
from animengine.viewer.messages import Messages
from animengine.viewer.tasks import Lane

# Changing one of these may take seconds, so the old show plays on until the new one is ready.
_SLOW = ("clip", "skinning", "heatmap", "labels", "up", "unit", "crowd")
_TURNTABLE_SECONDS = 12.0
_ZOOMS = (0.02, 200.0)
_MOST_PITCH = math.radians(89)


class Session:
    """`settings` is what has been asked for, and `show` what can be drawn by now."""

    def __init__(
        self, sources: Sequence[Source], opener: Opener, settings: Settings, *, time: float | None = None
    ) -> None:
        """With a `time`, it starts paused there."""
        self.settings = settings
        self.show: Show | None = None
        self.time, self.playing = time or 0.0, time is None
        self.contacts: list[list[tuple[float, float]]] = []  # For each foot, the times when it is planted.
        self.messages = Messages()
        self.library = Library(opener, self.messages, self._files_changed)
        self._preparing, self._studying = Lane(), Lane()
        self._unchecked: Settings | None = settings  # Those given at the start, whose names must exist.
        self._started = False  # Whether anything has been shown yet.
        self._rewind = time is None  # Whether the next show starts from its beginning.
        self._points: Floats = np.zeros((1, 3))  # What the camera frames.
        self._fitted: tuple[object, Layout] | None = None
        self._pan: Floats = np.zeros(3)
        self.library.open(sources, clips=[settings.clip_for(index) for index in range(len(sources))])

    # What is going on.

    @property
    def busy(self) -> str | None:
        return self.library.lane.title or self._preparing.title

    @property
    def waiting(self) -> bool:
        return bool(self.busy or self._studying.title)

    @property
    def moving(self) -> bool:
        show = self.show
        return self.playing and show is not None and (show.end > show.start or self.settings.turntable)

    @property
    def index(self) -> int:
        """Of the active file's actor in the show."""
        active, actors = self.library.active, self.show.actors if self.show else ()
        return actors.index(active.actor) if active and active.actor in actors else 0

    @property
    def title(self) -> str:
        if self.show is None:
            return "animengine"
        show, files = self.show, self.library.files
        names = ", ".join(file.name for file in files[:3]) + ", …" * (len(files) > 3)
        if len(clips := show.actors[self.index].clip_names) > 1:
            names += f": {clips[show.clips[self.index]]}"
        if self.library.opener.onto is not None:
            names += f" on {name_of(self.library.opener.onto)}"
        parts = [names, ",".join(show.settings.skinning), self.interpolation]
        if not self.playing:
            parts.append(f"paused at frame {show.frame(self.time)}")
        return " | ".join([*parts, "animengine"])

    @property
    def interpolation(self) -> str:
        """The mode in use. That of a file is slerp, unless it has step or cubic tracks."""
        tracks = self.show.stages[self.index].clip.tracks if self.show else None
        linear = all(track.interpolation == "linear" for track in tracks or ())
        return self.settings.interpolation or ("slerp" if linear else "as in the file")

    def poll(self) -> bool:
        """Takes in finished work, and says whether there is anything new to draw.

        Raises the error if what was asked for at the start cannot be shown at all.
        """
        changed = [lane.poll() for lane in (self.library.lane, self._preparing, self._studying)]
        if not (self._started or self.busy or self.library.playlist) and self.library.refusal:
            raise self.library.refusal
        return self.messages.expire() or any(changed)

    def wait(self, seconds: float) -> None:
        """Polls until the files are ready to be shown, or for that long."""
        deadline = monotonic() + seconds
        while self.busy and (left := deadline - monotonic()) > 0:
            (self.library.lane if self.library.lane.title else self._preparing).wait(left)
            self.poll()

    # Settings.

    def change(self, **changes: Any) -> None:
        self.settings = self.settings.replace(**changes)
        if self.show is not None:
            self._adopt(self.show)
        if any(name in _SLOW for name in changes):
            self._prepare()

    def toggle(self, name: str) -> None:
        self.change(**{name: not getattr(self.settings, name)})

    def toggle_split(self) -> None:
        first, *others = self.settings.skinning
        self.change(skinning=first if others else ("lbs", "dqs" if first == "lbs" else first))

    def choose_clip(self, clip: int) -> None:
        """For the active file."""
        if self.library.active is not None:
            self.library.active.clip = clip % len(self.library.active.actor.clips)
            self._rewind = True
            self._prepare()

    def next_clip(self, step: int) -> None:
        """A file with only one clip gives way to its neighbour in the playlist."""
        active = self.library.active
        if active is not None and len(active.actor.clips) > 1:
            self.choose_clip((find(active.clip, active.actor.clip_names) or 0) + step)
        else:
            self.library.go_to(self.library.position + step)

    def choose_joint(self, index: int, joint: int | None) -> None:
        """A joint of the actor at `index`, whose file becomes the active one."""
        if self.show is not None:
            files = [file for file in self.library.files if file.actor is self.show.actors[index]]
            self.library.active = files[0] if files else self.library.active
            self.change(joint=None if joint is None else self.joint_choice(joint))

    def joint_choice(self, joint: int) -> Choice:
        """A joint's name, which other files may share; or its index, if an earlier joint has that name."""
        names = self.show.actors[self.index].character.skeleton.names if self.show else ()
        return names[joint] if names and names.index(names[joint]) == joint else joint

    def turn_joint(self, joint: int, angles: Sequence[float]) -> None:
        names = self.show.actors[self.index].character.skeleton.names if self.show else ()
        turns = {key: value for key, value in self.settings.turn.items() if find(key, names) != joint}
        self.change(turn=turns | ({self.joint_choice(joint): tuple(angles)} if any(angles) else {}))

    # The clock.

    def advance(self, seconds: float) -> None:
        if self.show is None or not self.moving:
            return
        start, span = self.show.start, self.show.end - self.show.start
        self.time = start + (self.time - start + seconds * self.settings.speed) % span if span else start
        if self.settings.turntable:
            self.orbit(2 * math.pi * seconds / _TURNTABLE_SECONDS, 0.0)

    def go_to_frame(self, frame: int) -> None:
        """And pause there."""
        if self.show is not None:
            clip = self.show.lead.clip
            self.time, self.playing = min(max(frame * clip.frame_time, 0.0), clip.duration), False

    def step(self, frames: int) -> None:
        if self.show is not None:
            self.go_to_frame((self.show.frame(self.time) + frames) % self.show.lead.clip.frame_count)

    def set_range(self, *, start: float | None = None, end: float | None = None) -> None:
        """Moves one end of the loop to the nearest frame. If it passes the other end, that one is let go."""
        if self.show is None:
            return
        show, frame_time = self.show, self.show.lead.clip.frame_time
        first = show.start if start is None else show.frame(start) * frame_time
        last = show.end if end is None else show.frame(end) * frame_time
        if last <= first:
            first, last = (first, show.duration) if end is None else (0.0, last)
        self.change(start=first, end=None if last > show.duration - frame_time / 2 else last)

    # The camera.

    def layout(self, show: Show, size: Size) -> Layout:
        """The panes in a view of that size, and the framing as the user has moved it."""
        settings = show.settings
        key = (size, len(settings.skinning), captions.clearance(show, 1.0), settings.view, settings.turntable)
        if self._fitted is None or self._fitted[0] != key:
            unzoomed = Show(show.actors, settings.replace(zoom=1.0), like=show)
            self._fitted = key, pictures.lay_out(unzoomed, self._points, size, scale=1.0)
        layout = self._fitted[1]
        moved = replace(framing.angled(show), distance=layout.framing.distance / settings.zoom)
        return layout._replace(framing=moved.looking_at(layout.framing.target + self._pan))

    def orbit(self, yaw: float, pitch: float) -> None:
        if self.show is not None:
            now = framing.angled(self.show)
            pitch = min(max(now.pitch + pitch, -_MOST_PITCH), _MOST_PITCH)
            self.change(view=None, yaw=math.remainder(now.yaw + yaw, 2 * math.pi), pitch=pitch)

    def pan(self, layout: Layout, right: float, up: float) -> None:
        """By shares of a pane's height."""
        self._pan = self._pan + layout.framing.panned(right, up).target - layout.framing.target

    def zoom(self, factor: float) -> None:
        self.change(zoom=min(max(self.settings.zoom * factor, _ZOOMS[0]), _ZOOMS[1]))

    def frame_all(self, **camera: Any) -> None:
        """Undoes panning and zooming, and fits the camera afresh, with any other settings of it."""
        self.change(zoom=1.0, **camera)
        if self.show is not None:
            self._frame(self.show)

    def _frame(self, show: Show) -> None:
        self._points, self._fitted, self._pan = framing.reach(show), None, np.zeros(3)

    # Making shows.

    def _files_changed(self, others: bool) -> None:
        if others and self._started:
            self._rewind = True
            self.settings = self.settings.replace(turn={})
        self._prepare()

    def _prepare(self) -> None:
        self._preparing.forget_waiting()
        files = self.library.files
        if not files:
            self.show, self.contacts = None, []
            return
        actors = [file.actor for file in files]
        self.settings = settings = self.settings.replace(clip=tuple(file.clip for file in files))

        given, self._unchecked = self._unchecked, None

        def work() -> Show:
            if given is not None:
                require_names(actors, given.replace(clip=settings.clip))
            show = Show(actors, settings)
            panes(show, 0.0)  # Whatever a first frame would have to work out or compile.
            return show

        def done(show: Show) -> None:
            if show.actors != tuple(file.actor for file in self.library.files):
                return
            if self._rewind and show.settings.clip == self.settings.clip:
                if self._started:
                    self.settings = self.settings.replace(start=0.0, end=None)
                self._rewind, self.time = False, self.settings.start
            self._started = True
            self._adopt(show)

        self._preparing.submit("Preparing the skin", work, done, self._unprepared)

    def _unprepared(self, error: Exception) -> None:
        self.messages.fail(error)
        if self.show is None:
            self.library.refusal = error
        else:
            self.settings = self.settings.replace(**_slow_part(self.show.settings))

    def _adopt(self, ready: Show) -> None:
        """Shows the actors of `ready`, with all the quick settings as they now are."""
        old = self.show
        self.show = show = Show(ready.actors, self.settings.replace(**_slow_part(ready.settings)), like=ready)
        self.time = min(max(self.time, 0.0), show.duration)
        if old is None or _subject(old) != _subject(show):
            self._frame(show)
        if old is None or old.lead.clip is not show.lead.clip:
            self._find_contacts(show)

    def _find_contacts(self, show: Show) -> None:
        clip, self.contacts = show.lead.clip, []

        def done(planted: Any) -> None:
            if self.show is not None and self.show.lead.clip is clip:
                self.contacts = [
                    [((a - 0.5) * clip.frame_time, (b - 0.5) * clip.frame_time) for a, b in runs(foot)]
                    for foot in planted.T
                ]

        self._studying.forget_waiting()
        if humanoid := humanoid_in(show.actors[show.stages.index(show.lead)].survey):
            work = partial(foot_contacts, clip, humanoid=humanoid)
            self._studying.submit("Finding foot contacts", work, done, self.messages.fail)


def _slow_part(settings: Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in _SLOW}


def _subject(show: Show) -> tuple[object, ...]:
    """What the camera has to be fitted again for. A file that is only reloaded keeps its view."""
    settings = show.settings
    stages = [
        (s.character.name, s.clip.name, s.placement.up, round(math.log(s.size), 1)) for s in show.stages
    ]
    return *stages, settings.follow, settings.in_place, settings.crowd, show.followed is None
