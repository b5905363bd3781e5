"""The HIERARCHY section: joints, their offsets and their channels."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from animengine.animation.skeleton import EndSite, Skeleton
from animengine.errors import FormatError
from animengine.formats import limits
from animengine.formats.text import quoted

CHANNEL_NAMES = tuple(axis + kind for kind in ("position", "rotation", "scale") for axis in "XYZ")
_SPELLINGS = {name.lower(): name for name in CHANNEL_NAMES} | {
    axis.lower() + other: axis + kind
    for axis in "XYZ"
    for other, kind in (("translation", "position"), ("scaling", "scale"))
}
_MAX_CHANNELS = len(CHANNEL_NAMES)
LARGEST = 3e38  # Keys are float32.

_BLANK = r"(?:[\s\x00-\x1f\ufeff]++|(?:#|//)[^\n]*+)*+"  # Space, stray control codes and comments.
_WORD = re.compile(_BLANK + r"([{}]|[^\s\x00-\x1f{}]*)")
# A name may hold spaces and even braces. It ends with its line, or at a brace that a keyword follows.
_NAME_END = re.compile(r"\n|\Z|\{(?=\s*+(?:offset|channels|joint|end|[}#]|//))", re.IGNORECASE)
_SPACE = re.compile(r"\s*")
_BARE_END_SITE = re.compile(r"\s*+(?:site)?\s*+(?=\}|joint\b)", re.IGNORECASE)
_TITLE_END = re.compile(r"\bhierarchy\s++(?:root\b|#|//)", re.IGNORECASE)
_FIRST_ROOT = re.compile(r"^[^\S\n]*+(?:hierarchy:?[^\S\n]*+$|root\b)", re.IGNORECASE | re.MULTILINE)
_NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?", re.IGNORECASE | re.ASCII)
_END_SITE = re.compile(r"end[-_]?(?:site)?", re.IGNORECASE)


class Channel(NamedTuple):
    column: int  # In a row of the MOTION section.
    name: str  # One of `CHANNEL_NAMES`.


class Hierarchy(NamedTuple):
    skeleton: Skeleton
    channels: list[list[Channel]]  # For each joint.
    width: int  # Values in a row.


@dataclass
class _Block:
    """A joint or an End Site, as far as it has been read."""

    name: str
    parent: int
    position: int  # Of its keyword in the text.
    index: int | None  # Among the joints; None for an End Site.
    offset: tuple[float, float, float] | None = None
    channels: list[Channel] = field(default_factory=list)


def parse_number(word: str) -> float | None:
    """The value of a number with a decimal point or comma, or None if `word` is anything else."""
    word = word.rstrip(",;").replace("\u2212", "-")
    if "," in word and "." in word:  # The first of them groups thousands.
        word = word.replace(min(",.", key=word.index), "")
    word = word.replace(",", ".")
    return float(word) if _NUMBER.fullmatch(word) and abs(float(word)) < LARGEST else None


def parse_hierarchy(text: str, *, name: str) -> Hierarchy:
    """`text` is the file up to its MOTION section, and `name` is for messages."""
    return _Parser(text.replace("\r\n", "\n").replace("\r", "\n"), name).parse()


class _Parser:
    """Keeps its own stack of open blocks, so that depth is no matter for Python's."""

    def __init__(self, text: str, name: str) -> None:
        self.text, self.name = text, name
        block = re.search(r"(?i)\{\s*+(?:offset|channels)|\Z", text)
        assert block is not None
        start = _TITLE_END.search(text, 0, block.start()) or _FIRST_ROOT.search(text, 0, block.start())
        self.word_start = self.position = start.start() if start else 0  # What stands above is a title.
        self.joints: list[_Block] = []
        self.sites: list[_Block] = []
        self.open: list[_Block] = []
        self.width = 0

    def parse(self) -> Hierarchy:
        while (word := self.word()) or self.open or not self.joints:
            if self.open:
                self.statement(word, self.open[-1])
            elif word.lower() == "root":
                self.open_joint(-1)
            elif word.lower().rstrip(":") != "hierarchy":
                if self.joints and not re.search(r"[A-Za-z0-9{}]", self.text[self.word_start :]):
                    break  # Stray bytes after a hierarchy that has no motion.
                raise self.refusal("ROOT or MOTION" if self.joints else "HIERARCHY and ROOT", word)
        skeleton = Skeleton(
            [joint.name for joint in self.joints],
            [joint.parent for joint in self.joints],
            [joint.offset or (0.0, 0.0, 0.0) for joint in self.joints],
            end_sites=[
                EndSite(site.parent, site.offset or (0.0, 0.0, 0.0), site.name) for site in self.sites
            ],
        )
        return Hierarchy(skeleton, [joint.channels for joint in self.joints], self.width)

    def statement(self, word: str, block: _Block) -> None:
        keyword = word.lower().rstrip(":")
        if keyword == "}":
            placed = any(channel.name.endswith("position") for channel in block.channels)
            if block.offset is None and block.index is not None and block.parent >= 0 and not placed:
                raise self.refusal(f"an OFFSET for the joint {quoted(block.name)}", word)
            self.open.pop()
        elif keyword == "offset" and block.offset is None:
            block.offset = (self.number(), self.number(), self.number())
        elif keyword == "channels" and not block.channels:
            self.read_channels(block)
        elif keyword == "joint" and block.index is not None:
            self.open_joint(block.index)
        elif _END_SITE.fullmatch(keyword) and block.index is not None:
            self.open_end_site(block.index)
        else:
            wanted = ["OFFSET"] * (block.offset is None)
            if block.index is not None:
                wanted += ["CHANNELS"] * (not block.channels) + ["JOINT", "End Site"]
            owner = "End Site" if block.index is None else f"joint {quoted(block.name)}"
            closing = f"the '}}' that closes the {owner} of line {self.line(block.position)}"
            raise self.refusal(f"{', '.join(wanted)} or {closing}" if wanted else closing, word)

    def open_joint(self, parent: int) -> None:
        for count, limit, what in (
            (len(self.joints), limits.MAX_JOINTS, "joints"),
            (len(self.open), limits.MAX_DEPTH, "joints in one chain"),
        ):
            if count == limit:
                raise FormatError(f"{self.where()}: expected at most {limit:,} {what}, found more.")
        position, index = self.word_start, len(self.joints)
        self.joints.append(_Block(self.block_name() or f"joint{index}", parent, position, index))
        self.open.append(self.joints[-1])

    def open_end_site(self, joint: int) -> None:
        limits.require_within(len(self.sites) + 1, limits.MAX_JOINTS, "End Sites", self.name)
        position = self.word_start
        if bare := _BARE_END_SITE.match(self.text, self.position):
            self.position = bare.end()  # With no block, it says nothing.
            return
        name = re.sub(r"(?i)^site(?:\s+|$)", "", self.block_name())
        self.sites.append(_Block(name, joint, position, None))
        self.open.append(self.sites[-1])

    def block_name(self) -> str:
        """Read up to and including the opening brace."""
        start = next(_SPACE.finditer(self.text, self.position)).end()
        self.position = next(_NAME_END.finditer(self.text, start)).start()
        name = self.text[start : self.position].rstrip()
        if (word := self.word()) != "{":
            if "{" not in name:
                raise self.refusal("'{'", word)
            name = name.partition("{")[0]  # What follows it is wrong, and the next statement will say so.
            self.position = start + len(name) + 1
        if len(name) > limits.MAX_NAME_LENGTH:
            self.word_start = start
            raise self.refusal(f"a name of at most {limits.MAX_NAME_LENGTH:,} characters", name)
        return name

    def read_channels(self, block: _Block) -> None:
        word = self.word()
        if word not in map(str, range(_MAX_CHANNELS + 1)):
            raise self.refusal(f"a number of channels from 0 to {_MAX_CHANNELS}", word)
        count = int(word)
        for _ in range(count):
            word = self.word()
            name = _SPELLINGS.get(word.lower().rstrip(",").replace("_", ""))
            if name is None:
                raise self.refusal(f"{count} channels such as Xposition, Yrotation or Zscale", word)
            # Turning twice about one axis is a proper Euler order, such as ZXZ.
            if not name.endswith("rotation") and any(name == other.name for other in block.channels):
                raise self.refusal(f"{name} only once", word)
            block.channels.append(Channel(self.width, name))
            self.width += 1

    def number(self) -> float:
        word = self.word()
        value = parse_number(word)
        if value is None:
            raise self.refusal("three numbers after OFFSET", word)
        return value

    def word(self) -> str:
        """The next word or brace, or "" at the end."""
        match = _WORD.match(self.text, self.position)
        assert match is not None
        self.word_start, self.position = match.span(1)
        return match[1]

    def line(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1

    def where(self) -> str:
        return f"{self.name}, line {self.line(self.word_start)}"

    def refusal(self, expected: str, found: str) -> FormatError:
        shown = quoted(found) if found else "the end of the hierarchy"
        return FormatError(f"{self.where()}: expected {expected}, found {shown}.")
