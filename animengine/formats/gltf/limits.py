"""How much a glTF file may ask for, beyond the limits of every format. docs/gltf.md lists them."""

from animengine.formats.gltf.elements import Element
from animengine.formats.limits import require_within

MAX_NODES = 1_000_000
MAX_PRIMITIVES = 100_000  # Counted once for each node or instance that shows them.
MAX_MORPH_TARGETS = 100_000  # Likewise.
MAX_ACCESSOR_NUMBERS = 200_000_000

# A whole file may expand to this many numbers, and so many more for each of its bytes.
FREE_NUMBERS = 32_000_000
NUMBERS_PER_BYTE = 64

MAX_TEXTURE_SIDE = 16_384
MAX_TEXTURE_PIXELS = 8_192**2
MAX_TOTAL_PIXELS = 16 * MAX_TEXTURE_PIXELS


def require(where: Element, count: int, limit: int, what: str) -> None:
    """Refuse `count` of `what` if that is over `limit`."""
    require_within(count, limit, what, f"{where.file}: {where.path}" if where.path else where.file)
