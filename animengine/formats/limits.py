"""How much a file may hold. Each limit lies well above real use; docs/files.md lists them."""

from animengine.errors import FormatError

MAX_FILE_BYTES = 2 * 1024**3
MAX_JOINTS = 65_535  # What glTF's 16-bit joint indices can address.
MAX_DEPTH = 10_000  # Joints from a root to a tip.
MAX_VERTICES = 20_000_000
MAX_TRIANGLES = 40_000_000
MAX_CLIP_KEYS = 100_000_000  # Frames × joints. A key takes 28 bytes.
# Joints with no channels have keys too. A BVH file may expand to this many, and so many more for each value.
FREE_KEYS = 10_000_000
KEYS_PER_VALUE = 16
MAX_NAME_LENGTH = 1_000  # Characters in a BVH joint's name.


def require_within(count: int, limit: int, what: str, where: str) -> None:
    """Refuse `count` of `what`, such as "joints", if that is over `limit`. `where` names the file."""
    if count > limit:
        raise FormatError(f"{where}: expected at most {limit:,} {what}, found {count:,}.")
