"""Writes pictures and films. Frames go to the encoder one at a time, so length costs no memory."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image

from animengine.formats.atomic import atomic_path
from animengine.rendering.renderer import Pixels
from animengine.rendering.suffixes import checked_suffix

if TYPE_CHECKING:
    import av

_CODECS: dict[str, tuple[str, dict[str, str]]] = {
    ".gif": ("gif", {}),
    ".mp4": ("libx264", {"crf": "20", "preset": "veryfast"}),
    ".webm": ("libvpx-vp9", {"crf": "30", "b": "0", "deadline": "good", "cpu-used": "5"}),
}
_BT601 = 6  # What the conversion to YUV uses. Players guess from the picture's size unless told.
_PALETTE_FRAMES = 5
_CLEAR = 255  # The palette entry that a GIF keeps for transparency.

Progress = Callable[[int, int], None]  # Frames done, and frames in all.


def write_picture(path: Path, pixels: Pixels) -> None:
    solid = pixels[..., 3].min() == 255
    with atomic_path(path) as temporary:
        Image.fromarray(pixels[..., :3] if solid else pixels).save(temporary, "PNG")


def write_film(
    path: Path,
    frame_at: Callable[[int], Pixels],
    count: int,
    fps: float,
    *,
    transparent: bool = False,
    progress: Progress | None = None,
) -> None:
    """`frame_at(i)` gives the RGBA frame for each `i` below `count`, in any order that is asked for."""
    import av

    suffix = checked_suffix(path)
    codec, options = _CODECS[suffix]
    pictures = (frame_at(index) for index in range(count))
    if suffix == ".gif":
        examples = np.unique(np.linspace(0, count - 1, _PALETTE_FRAMES).round().astype(int)).tolist()
        pixel_format, frames = "pal8", _paletted(pictures, [frame_at(index) for index in examples])
    else:
        pixel_format, frames = "yuva420p" if transparent else "yuv420p", _even_sided(pictures)

    flags = {"movflags": "+faststart"} if suffix == ".mp4" else {}
    with atomic_path(path) as temporary, av.open(str(temporary), "w", suffix[1:], options=flags) as film:
        stream: Any = film.add_stream(codec, rate=Fraction(fps).limit_denominator(1001), options=options)
        stream.pix_fmt = pixel_format
        stream.codec_context.colorspace = _BT601
        for index, frame in enumerate(frames):
            if index == 0:
                stream.width, stream.height = frame.width, frame.height
            frame.pts = index
            film.mux(stream.encode(frame))
            if progress is not None:
                progress(index + 1, count)
        film.mux(stream.encode())


def _even_sided(pictures: Iterable[Pixels]) -> Iterator["av.VideoFrame"]:
    """Video stores colour for blocks of two by two pixels, so an odd side gains a pixel."""
    import av

    for pixels in pictures:
        height, width, _ = pixels.shape
        yield av.VideoFrame.from_ndarray(
            np.pad(pixels, ((0, height % 2), (0, width % 2), (0, 0)), "edge"), "rgba"
        )


def _paletted(pictures: Iterable[Pixels], examples: list[Pixels]) -> Iterator["av.VideoFrame"]:
    """One palette and no dithering: colours do not flicker, and what stays still costs nothing."""
    import av

    # Counting each colour once keeps the wide floor and sky from taking all the entries.
    colors = np.unique((np.concatenate(examples).view(np.uint32) | 0xFF000000).ravel()).view(np.uint8)
    swatch = Image.fromarray(colors.reshape(1, -1, 4)[..., :3]).quantize(_CLEAR, kmeans=1)
    entries = np.array(swatch.getpalette(), dtype=np.uint8).reshape(-1, 3)[:_CLEAR]
    swatch.putpalette(entries.tobytes())
    palette = np.zeros((256, 4), dtype=np.uint8)  # Alpha, red, green, blue.
    palette[:_CLEAR, 0], palette[: len(entries), 1:] = 255, entries
    for pixels in pictures:
        indexed = Image.fromarray(pixels[..., :3]).quantize(palette=swatch, dither=Image.Dither.NONE)
        indices = np.where(pixels[..., 3] < 128, np.uint8(_CLEAR), np.asarray(indexed))
        yield av.VideoFrame.from_ndarray((indices, palette), "pal8")  # type: ignore[arg-type]
