"""Checked access to a glTF file's JSON, so that each complaint names the element it is about."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from animengine.errors import FormatError
from animengine.formats.limits import MAX_NAME_LENGTH

# What glTF has no place for is kept in `extras` under this key, with this "version".
OWN_EXTRAS, OWN_EXTRAS_VERSION = "animengine", 1

_LARGEST = 3.5e38  # glTF numbers are single precision.
_Choice = TypeVar("_Choice")


@dataclass(frozen=True, eq=False, slots=True)
class Element:
    """A JSON object. A property that is null counts as absent, and an absent object as empty."""

    data: Mapping[str, Any]
    file: str
    path: str = ""  # Such as "meshes[2].primitives[0]".
    index: int = -1  # Its place in the array that holds it.

    def has(self, key: str) -> bool:
        return self.data.get(key) is not None

    def refers(self, key: str) -> bool:
        """Whether an optional attribute or texture is there. Early VRM exporters write -1 if it is not."""
        return self.data.get(key) not in (None, -1)

    def error(self, problem: str, key: str = "") -> FormatError:
        place = self._path_to(key)
        return FormatError(f"{self.file}: {place}: {problem}." if place else f"{self.file}: {problem}.")

    def unexpected(self, key: str, expected: str) -> FormatError:
        """The error for the value under `key` not being what was `expected`."""
        return self.error(f"expected {expected}, found {_describe(self.data.get(key))}", key)

    def child(self, key: str) -> Element:
        value = self._get(key, {})
        if not isinstance(value, dict):
            raise self.unexpected(key, "an object")
        return Element(value, self.file, self._path_to(key))

    def children(self, key: str) -> list[Element]:
        values, path = self._get(key, []), self._path_to(key)
        if not isinstance(values, list) or not all(isinstance(value, dict) for value in values):
            raise self.unexpected(key, "an array of objects")
        return [Element(value, self.file, f"{path}[{index}]", index) for index, value in enumerate(values)]

    def extension(self, name: str) -> Element:
        return self.child("extensions").child(name)

    def extra(self, key: str) -> Any:
        """A value from `extras`, where a file may keep anything at all, or None."""
        extras = self.data.get("extras")
        return extras.get(key) if isinstance(extras, dict) else None

    def own_extras(self) -> Element:
        """What our writer left here."""
        value = self.extra(OWN_EXTRAS)
        ours = isinstance(value, dict) and value.get("version") == OWN_EXTRAS_VERSION
        return Element(value if ours else {}, self.file, self._path_to(f"extras.{OWN_EXTRAS}"))

    def integer(self, key: str, default: int | None = None, *, least: int = 0) -> int:
        value = self.data.get(key, default)
        if type(value) is int and least <= value < 2**53:  # A large file comes here some 100,000 times.
            return value
        value = self._get(key, default)
        if not _is_whole(value) or value < least:
            raise self.unexpected(key, f"a whole number of at least {least}")
        return int(value)

    def indices(self, key: str, count: int, kind: str) -> list[int]:
        """An array of indices into the file's `count` elements of a `kind`."""
        values = self._get(key, [])
        if not isinstance(values, list):
            raise self.unexpected(key, "an array of indices")
        for value in values:
            if not _is_whole(value) or not 0 <= value < count:
                raise self.error(f"expected indices into the {count} {kind}, found {_describe(value)}", key)
        return [int(value) for value in values]

    def number(self, key: str, default: float) -> float:
        value = self._get(key, default)
        if not _is_finite(value):
            raise self.unexpected(key, "a finite number")
        return float(value)

    def numbers(self, key: str, default: tuple[float, ...], *, any_length: bool = False) -> tuple[float, ...]:
        """As many numbers as `default` has, unless `any_length` will do."""
        values = self.data.get(key)
        if values is None or values == []:
            return default
        fits = isinstance(values, list) and (any_length or len(values) == len(default))
        if not fits or not all(map(_is_finite, values)):
            raise self.unexpected(key, "finite numbers" if any_length else f"{len(default)} finite numbers")
        return tuple(map(float, values))

    def text(self, key: str, default: str | None = None) -> str:
        value = self._get(key, default)
        if not isinstance(value, str):
            raise self.unexpected(key, "a string")
        return printable(value)

    def texts(self, key: str) -> list[str]:
        values = self._get(key, [])
        if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
            raise self.unexpected(key, "an array of strings")
        return [printable(value) for value in values]

    def name(self, default: str = "") -> str:
        value = self.data.get("name")
        if not isinstance(value, str | int) or value == "":
            return default
        return printable(
            str(value)[:MAX_NAME_LENGTH]
        )  # Other names are made from it, so its length multiplies.

    def flag(self, key: str) -> bool:
        value = self._get(key, False)
        if value not in (True, False):
            raise self.unexpected(key, "true or false")
        return bool(value)

    def choice(self, key: str, options: Collection[_Choice], default: _Choice | None = None) -> _Choice:
        value = self._get(key, default)
        for option in options:
            if option == value:
                return option
        raise self.unexpected(key, f"one of {', '.join(map(str, options))}")

    def _get(self, key: str, default: Any) -> Any:
        value = self.data.get(key)
        return default if value is None else value

    def _path_to(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path and key else self.path or key


def printable(text: str) -> str:
    """`text` without the lone surrogates that JSON can spell and UTF-8 cannot."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def _is_finite(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= _LARGEST  # False for NaN.


def _is_whole(value: Any) -> bool:
    return _is_finite(value) and value == int(value)  # Some writers spell 3 as 3.0.


def _describe(value: Any) -> str:
    if value is None:
        return "nothing"
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list) and (len(value) > 16 or any(isinstance(x, list | dict) for x in value)):
        return f"an array of {len(value)} items"
    text = json.dumps(value)
    return text if len(text) <= 80 else f"{text[:77]}..."
