"""What the window has to tell its user."""

import time
from typing import NamedTuple

from animengine.errors import SetupError
from animengine.formats.text import printable

_SECONDS = {"note": 5.0, "warning": 10.0, "error": 30.0}  # Until a message goes by itself.
_MOST = 4


class Message(NamedTuple):
    text: str
    kind: str  # "note", "warning" or "error".
    until: float


class Messages:
    def __init__(self) -> None:
        self.shown: list[Message] = []

    def say(self, text: str, kind: str = "note") -> None:
        text = "\n".join(map(printable, text.split("\n")))
        others = [each for each in self.shown if each.text != text]
        self.shown = [*others, Message(text, kind, time.monotonic() + _SECONDS[kind])][-_MOST:]

    def fail(self, error: Exception) -> None:
        if isinstance(error, OSError) and error.filename:
            self.say(f"{error.strerror}: {error.filename}", "error")
        else:
            expected = isinstance(error, ValueError | OSError | SetupError)
            self.say(str(error) if expected else f"{type(error).__name__}: {error}", "error")

    def expire(self) -> bool:
        """Whether any has gone."""
        before, self.shown = len(self.shown), [each for each in self.shown if each.until > time.monotonic()]
        return len(self.shown) != before
