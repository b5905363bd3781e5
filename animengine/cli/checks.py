"""From a flag's text to its value. Each raises ValueError with the reason."""

import math
import re
from collections.abc import Callable


def axis(text: str) -> str:
    """With its sign, as in "+z"."""
    if not re.fullmatch(r"[-+]?[xyzXYZ]", text):
        raise ValueError("An axis is x, y or z, with an optional sign.")
    return text.lower().rjust(2, "+")


def finite(text: str) -> float:
    if not math.isfinite(number := _number(text)):
        raise ValueError("It must be a finite number.")
    return number


def positive(text: str) -> float:
    if not 0 < (number := _number(text)) < math.inf:
        raise ValueError("It must be a positive number.")
    return number


def seconds(text: str) -> float:
    if not 0 <= (number := _number(text)) < math.inf:
        raise ValueError("It must be a number of seconds, 0 or more.")
    return number


def at_least(least: int) -> Callable[[str], int]:
    def check(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ValueError(f"It must be a whole number, {least} or more.")
        return int(text)

    return check


def size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*([1-9]\d*)\s*[xX×]\s*([1-9]\d*)\s*", text)
    if match is None:
        raise ValueError(f"Give a width and a height, as 1280x720, not {text!r}.")
    return int(match[1]), int(match[2])


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
