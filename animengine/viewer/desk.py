"""A session with what surrounds it in the window: panels, dialogs and exports. It holds no imgui state."""

from collections.abc import Sequence
from pathlib import Path

from animengine.formats.suffixes import FORMAT_BY_SUFFIX, WRITTEN_SUFFIXES
from animengine.rendering.pictures import Layout
from animengine.rendering.suffixes import FILM_SUFFIXES
from animengine.viewer.chooser import Chooser
from animengine.viewer.exports import Exports, unused_path
from animengine.viewer.session import Session


class Desk:
    def __init__(self, session: Session, exports: Exports, *, panels: bool = True) -> None:
        self.session, self.exports = session, exports
        self.panels = panels
        self.keys_listed = False
        self.chooser: Chooser | None = None
        self.layout: Layout | None = None  # Of the scene as it was last drawn, in the screen's pixels.
        self.reveal_joint = session.settings.joint is not None  # It is to be brought into view in the tree.
        self.quitting = False

    def drop(self, paths: Sequence[Path]) -> None:
        """Dropped files join those that are open, but take the place of the built-in character."""
        library = self.session.library
        library.open(paths, beside=any(file.source is not None for file in library.files))

    def ask_to_open(self) -> None:
        def accept(paths: list[Path], beside: bool) -> None:
            self.session.library.open(paths, beside=beside)

        self.chooser = Chooser("Open", self._folder(), list(FORMAT_BY_SUFFIX), accept, several=True)

    def ask_for_target(self) -> None:
        def accept(paths: list[Path], _: bool) -> None:
            self.session.library.put_onto(paths[0])

        self.chooser = Chooser(
            "Put the motion on a character", self._folder(), list(FORMAT_BY_SUFFIX), accept
        )

    def ask_to_film(self) -> None:
        show, layout = self.session.show, self.layout
        if show is not None and layout is not None:
            self.chooser = Chooser(
                "Film the loop range",
                Path.cwd(),
                FILM_SUFFIXES,
                lambda paths, _: self.exports.film(paths[0], show, layout),
                name=self._unused(".mp4").name,
            )

    def ask_to_export(self) -> None:
        show, index, time = self.session.show, self.session.index, self.session.time
        if show is not None:
            self.chooser = Chooser(
                "Export what is shown",
                Path.cwd(),
                WRITTEN_SUFFIXES,
                lambda paths, _: self.exports.character(paths[0], show, index, time),
                name=self._unused(".glb").name,
            )

    def screenshot(self) -> None:
        """Into the current folder, under a new name."""
        show, time = self.session.show, self.session.time
        if show is not None and self.layout is not None:
            self.exports.picture(self._unused(".png", f"-{show.frame(time)}"), show, self.layout, time)

    def close_file(self) -> None:
        if self.session.library.active is not None:
            self.session.library.close(self.session.library.active)

    def back(self) -> None:
        """Dismisses whatever is uppermost, and at last the window."""
        if self.chooser is not None or self.keys_listed:
            self.chooser, self.keys_listed = None, False
        elif self.exports.progress is not None:
            self.exports.cancel()
        elif self.session.settings.joint is not None:
            self.session.change(joint=None)
        else:
            self.quitting = True

    def _folder(self) -> Path:
        active = self.session.library.active
        return active.source.parent if active and isinstance(active.source, Path) else Path.cwd()

    def _unused(self, suffix: str, ending: str = "") -> Path:
        show, index = self.session.show, self.session.index
        return unused_path(Path.cwd(), (show.stages[index].clip.name if show else "") + ending, suffix)
