"""Text and plain shapes on pictures."""

from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from animengine.errors import SetupError
from animengine.rendering.renderer import Pixels

Color = Sequence[float]  # sRGB red, green, blue and optionally alpha, from 0 to 1.
INK = (0.10, 0.12, 0.16)

# DejaVu Sans has no Chinese, Japanese or Korean. These are where systems keep a font that has.
_EAST_ASIAN_FONTS = (
    "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc",
    "/usr/share/fonts/noto-cjk/NotoSansCJK-Regular.ttc",
    "/usr/share/fonts/truetype/wqy/wqy-zenhei.ttc",
    "/System/Library/Fonts/Hiragino Sans GB.ttc",
    "C:/Windows/Fonts/msyh.ttc",
)
_FIRST_EAST_ASIAN = "\u2e80"


class Pen(Protocol):
    """Draws on a picture, or in the window. Places are in pixels from the top left."""

    def width(self, text: str, size: float) -> float: ...

    def text(self, left: float, middle: float, text: str, size: float, color: Color = INK) -> None: ...

    def box(
        self, left: float, top: float, width: float, height: float, color: Color, radius: float = 0
    ) -> None: ...


class PicturePen:
    """Draws over RGBA pixels, which `finish` gives back. A text's `size` is its font's, in pixels."""

    def __init__(self, pixels: Pixels) -> None:
        self._image = Image.fromarray(pixels)

    def width(self, text: str, size: float) -> float:
        return _font_for(text, size).getlength(text)

    def text(self, left: float, middle: float, text: str, size: float, color: Color = INK) -> None:
        """One line, centred vertically on `middle`."""
        mask = Image.new("L", (int(self.width(text, size)) + 2, 2 * round(size)))
        ImageDraw.Draw(mask).text((0, round(size)), text, 255, _font_for(text, size), anchor="lm")
        self._stamp(mask, round(left), round(middle) - round(size), color)

    def box(
        self, left: float, top: float, width: float, height: float, color: Color, radius: float = 0
    ) -> None:
        size = (max(round(left + width) - round(left), 1), max(round(top + height) - round(top), 1))
        self._stamp(_rounded(size, round(radius)), round(left), round(top), color)

    def finish(self) -> Pixels:
        return np.array(self._image)

    def _stamp(self, mask: Image.Image, left: int, top: int, color: Color) -> None:
        patch = Image.new("RGBA", mask.size, tuple(round(255 * channel) for channel in color[:3]))
        patch.putalpha(mask.point([round(level * color[3]) for level in range(256)]) if color[3:] else mask)
        self._image.alpha_composite(patch, (left, top))


@cache
def font_file() -> Path:
    """DejaVu Sans, from matplotlib's folder: importing matplotlib itself would take half a second."""
    spec = find_spec("matplotlib")
    if spec is None or spec.origin is None:
        raise SetupError("Labels use the font that comes with matplotlib: pip install matplotlib")
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"


@cache
def east_asian_font_file() -> Path | None:
    return next((path for path in map(Path, _EAST_ASIAN_FONTS) if path.is_file()), None)


def _font_for(text: str, size: float) -> ImageFont.FreeTypeFont:
    special = east_asian_font_file() if max(text, default="") >= _FIRST_EAST_ASIAN else None
    return _font(special or font_file(), max(round(size), 1))


@lru_cache(maxsize=32)
def _font(path: Path, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size)


@lru_cache(maxsize=256)
def _rounded(size: tuple[int, int], radius: int) -> Image.Image:
    """A mask with smooth corners, which Pillow gives only by drawing large and shrinking."""
    large = Image.new("L", (4 * size[0], 4 * size[1]))
    ImageDraw.Draw(large).rounded_rectangle((0, 0, large.width - 1, large.height - 1), 4 * radius, 255)
    return large.reduce(4)
