"""The state of the file dialog."""

from collections.abc import Callable, Sequence
from pathlib import Path


class Chooser:
    """Chooses files to open; or, given a `name` to suggest, a file to write.

    `accept` is called with the paths, and with whether the second button was used.
    """

    def __init__(
        self,
        title: str,
        folder: Path,
        suffixes: Sequence[str],
        accept: Callable[[list[Path], bool], None],
        *,
        name: str | None = None,
        several: bool = False,
    ) -> None:
        self.title, self.suffixes, self._accept = title, tuple(suffixes), accept
        self.saving, self.several = name is not None, several
        self.typed = name or ""  # A name or a whole path.
        self.problem = ""
        self.finished = False
        self.folder = folder.absolute()
        self.entries: list[tuple[Path, bool]] = []  # Each with whether it is a folder; those come first.
        self.picked: list[Path] = []
        self._replacing: Path | None = None
        self.enter(self.folder)

    def enter(self, folder: Path) -> None:
        try:
            found = [(path, path.is_dir()) for path in folder.iterdir() if not path.name.startswith(".")]
        except OSError as error:
            self.problem = f"{error.strerror}: {folder}"
            return
        shown = [each for each in found if each[1] or each[0].suffix.lower() in self.suffixes]
        self.entries = sorted(shown, key=lambda each: (not each[1], each[0].name.casefold()))
        self.folder, self.picked, self.problem = folder.resolve(), [], ""
        self.typed = self.typed if self.saving else ""

    def pick(self, path: Path, *, also: bool = False) -> None:
        """A click on an entry; with `also`, one that adds to those picked or takes from them."""
        if self.saving:
            self.picked, self.typed = [path], self.typed if path.is_dir() else path.name
            return
        others = [each for each in self.picked if each != path] if also and self.several else []
        self.picked, self.typed = others + [path] * (not also or path not in self.picked), ""

    def set_suffix(self, suffix: str) -> None:
        known = Path(self.typed).suffix.lower() in self.suffixes
        self.typed = (self.typed[: self.typed.rindex(".")] if known else self.typed) + suffix

    @property
    def replacing(self) -> bool:
        """Whether the user has been told that the typed file exists."""
        return self._replacing is not None and self._replacing == self._typed_path()

    def confirm(self, *, second: bool = False) -> None:
        try:
            paths = self._to_write() if self.saving else self._to_open()
        except (OSError, ValueError) as error:  # Such as a name that is too long.
            self.problem, paths = str(error), []
        if paths:
            self.finished = True
            self._accept(paths, second)

    def _typed_path(self) -> Path:
        typed = self.typed.strip()
        return Path.home() / typed[2:] if typed[:2] in ("~", "~/") else self.folder / typed

    def _to_open(self) -> list[Path]:
        """With nothing picked or typed, the folder itself."""
        paths = [self._typed_path()] if self.typed.strip() else self.picked or [self.folder]
        if not paths[0].exists():
            self.problem = f"There is no {paths[0]}."
        elif paths[0].is_dir() and (self.typed.strip() or not self.several):
            self.enter(paths[0])
        else:
            return paths
        return []

    def _to_write(self) -> list[Path]:
        path = self._typed_path()
        if path.is_dir():
            self.typed = ""
            self.enter(path)
        elif path.suffix.lower() not in self.suffixes:
            self.problem = f"The name must end in one of {', '.join(self.suffixes)}."
        elif path.exists() and not self.replacing:
            self._replacing, self.problem = path, f"{path.name} exists. Confirm again to replace it."
        else:
            return [path]
        return []
