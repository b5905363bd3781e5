"""What a joint's name suggests: its side of the body, and the parts that it may be."""

import re
from functools import lru_cache
from typing import NamedTuple

FINGERS = ("thumb", "index", "middle", "ring", "little")

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_a-zA-Z]")
_SIDES = dict.fromkeys(("l", "left", "lf", "lft", "lt", "左"), "left")
_SIDES |= dict.fromkeys(("r", "right", "rt", "rgt", "右"), "right")
# Names with no break after the side, as in "lfemur" and "rightarm".
_GLUED = re.compile(
    r"(left|right)(.+)|([lr])((?:hip|femur|tibia|foot|toe|clav|collar|humerus|radius|wrist|hand|finger|thumb"
    r"|shoulder|elbow|knee|ankle|thigh|shin|calf|arm|leg|forearm|upper|lower|eye).*)"
)
_PREFIXES = {
    "mixamorig",
    "bip",
    "def",
    "org",
    "b",
    "j",
    "jnt",
    "joint",
    "bone",
    "bn",
    "cc",
    "base",
    "skeleton",
}
_TIPS = {"end", "nub", "tip", "top", "site", "effector"}
_HELPERS = {
    *("ik", "pole", "target", "ctrl", "control", "mch", "prop", "weapon", "socket"),
    *("hair", "skirt", "wing", "tail", "cape", "coat", "sleeve", "ear", "breast", "bust", "armor"),
}
# The first pattern that is found decides. "Shoulder", "Leg" and "Hip" differ from rig to rig.
_PARTS = [
    (re.compile(pattern), frozenset(parts.split()))
    for pattern, parts in (
        ("toe|^ball", "toes"),
        ("thumb|親指", "finger thumb"),
        ("index|人指|人差", "finger index"),
        ("middle|^mid$|handmid|中指", "finger middle"),
        ("(?<!sp)ring|薬指", "finger ring"),
        ("pinky|pinkie|little|小指", "finger little"),
        ("finger|carpal", "finger"),
        ("forearm|lowerarm|lowarm|loarm|armlower|elbow|radius|ulna|ひじ", "lower_arm"),
        ("upperarm|uparm|armupper|humerus|shldr|腕", "upper_arm"),
        ("clav|collar|scapula|肩", "shoulder"),
        ("shoulder", "shoulder upper_arm"),
        ("hand|wrist|palm|手首", "hand"),
        ("arm(?!ature)", "upper_arm lower_arm hand"),
        ("foot|ankle|足首", "foot"),
        ("lowerleg|lowleg|loleg|leglower|shin|calf|knee|tibia|ひざ", "lower_leg"),
        ("upperleg|upleg|legupper|thigh|femur", "upper_leg"),
        ("leg|足", "upper_leg lower_leg foot"),
        ("hip", "hips upper_leg"),
        ("pelvis", "hips"),
        ("head|skull|頭", "head"),
        ("neck|首", "neck"),
    )
]


class Name(NamedTuple):
    side: str  # "left", "right" or "".
    stem: str  # The words and numbers, in lower case, without the side and the rig's prefix.
    parts: frozenset[str]  # What it may be. Empty if it says nothing; "helper" or "tip" if it is no part.

    def hint(self, part: str) -> float:
        """Up to 1 if the name speaks for `part` alone, -1 if it speaks against, 0 if it says nothing."""
        return 0 if not self.parts else 1 / len(self.parts) if part in self.parts else -1


NO_NAME = Name("", "", frozenset())


@lru_cache(maxsize=4096)
def read_name(name: str) -> Name:
    side, words = "", []
    for word in _WORD.findall(re.split("[:|]", name)[-1]):
        word = word.lower()
        if glued := _GLUED.fullmatch(word):
            side, word = _SIDES[glued[1] or glued[3]], glued[2] or glued[4]
        if word in _SIDES:
            side = _SIDES[word]
        else:
            words.append(word)
    while len(words) > 1 and (words[0] in _PREFIXES or words[0].isdigit()):
        words.pop(0)
    letters = "".join(word for word in words if not word.isdigit())
    if "twist" in letters or "roll" in words:
        parts = frozenset(["helper", "twist"])
    elif _HELPERS.intersection(words):
        parts = frozenset(["helper"])
    elif _TIPS.intersection(words):
        parts = frozenset(["tip"])
    else:
        parts = next((parts for pattern, parts in _PARTS if pattern.search(letters)), frozenset())
    stem = "".join(f"{int(word)}." if word.isdigit() else word for word in words)
    return Name(side, stem, parts)


def words_of(name: str) -> str:
    """Such as "left up leg" for "LeftUpLeg_01"."""
    return " ".join(re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)).lower()
