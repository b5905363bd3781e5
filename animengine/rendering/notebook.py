"""A picture or an animation that a notebook shows by itself."""

from base64 import b64encode
from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Rendering:
    """What `render` returns when it is given no path. `data` is a whole PNG or GIF file."""

    data: bytes
    mime_type: str
    size: tuple[int, int]
    frames: int

    def _repr_html_(self) -> str:
        source = f"data:{self.mime_type};base64,{b64encode(self.data).decode()}"
        return f'<img src="{source}" width="{self.size[0]}" alt="An animengine rendering">'

    def _repr_png_(self) -> bytes | None:
        """For consoles that show pictures but not HTML."""
        return self.data if self.mime_type == "image/png" else None

    def __repr__(self) -> str:
        kind = "picture" if self.mime_type == "image/png" else f"animation of {self.frames} frames"
        return f"<Rendering: {self.size[0]}×{self.size[1]} {kind}, {len(self.data) / 1000:,.0f} kB>"
