"""The flags that say how a file is to be read. Each is the argument of `load` with the same name."""

from animengine.cli.checks import axis, positive
from animengine.cli.flags import Decorator, bundle, switch, value

_HEADING = "Reading"


def _positions(mode: str) -> str:
    if mode not in ("replace", "add", "ignore"):
        raise ValueError("Choose from: replace, add, ignore.")
    return mode


_FLAGS = {
    "up": value(
        "--up", "AXIS", "The file's up axis, if it is detected wrongly.", check=axis, heading=_HEADING
    ),
    "unit": value(
        "--unit", "METRES", "The length of the file's unit, such as 0.01.", check=positive, heading=_HEADING
    ),
    "positions": value(
        "--positions",
        "MODE",
        "What BVH position channels do to OFFSET: replace, add or ignore.",
        check=_positions,
        heading=_HEADING,
    ),
    "encoding": value("--encoding", "NAME", "A BVH file's code page, such as gbk.", heading=_HEADING),
    "strict": switch("--strict", "Refuse a file that needs repair.", heading=_HEADING),
    "allow_outside": switch(
        "--allow-outside", "Let a file refer to files outside its folder.", heading=_HEADING
    ),
}


def reading_flags(*, without: tuple[str, ...] = ()) -> Decorator:
    """The command gets `reading`, the keyword arguments of `load`."""
    return bundle("reading", {name: flag for name, flag in _FLAGS.items() if name not in without})
