"""The errors and warnings that callers may want to tell apart."""

from collections.abc import Iterable
from difflib import get_close_matches


class FormatError(ValueError):
    """A refused file: its name, the line or glTF element, what was expected and what was found."""


class FormatWarning(UserWarning):
    """A repaired file: what was repaired, and where."""


class SetupError(RuntimeError):
    """The machine lacks something, such as OpenGL, a display or an extra. The message gives the remedy."""


class UnknownNameError(KeyError, ValueError):
    """A joint, clip, method or other name that does not exist. The message suggests the nearest."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would put the sentence in quotes.


def unknown_name(kind: str, name: str, known: Iterable[str]) -> UnknownNameError:
    """The error for `name` not being among the `known` names of its `kind`, such as "joint"."""
    names = list(known)
    by_folded_name = {each.casefold(): each for each in names}
    message = f"There is no {kind} named {name!r}."
    if nearest := get_close_matches(str(name).casefold(), by_folded_name, n=1):
        message += f" Did you mean {by_folded_name[nearest[0]]!r}?"
    if names:
        more = f" and {len(names) - 12} more" if len(names) > 12 else ""
        message += f" Choose from: {', '.join(names[:12])}{more}."
    return UnknownNameError(message)
