"""Colours for per-vertex values. Each heat map has one fixed scale, so any two pictures can be compared."""

from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.analysis.table import HEAT_MAPS, find_heat_map

__all__ = ["HEAT_MAPS", "Legend", "heat_colors", "heat_legend"]

# sRGB. Both ramps start from the colour of sound skin and only get darker, so they also read in grey.
_SOUND = (0.90, 0.89, 0.87)
_WARM = np.array([_SOUND, (0.99, 0.80, 0.36), (0.96, 0.50, 0.16), (0.82, 0.17, 0.15), (0.48, 0.03, 0.22)])
_COOL = np.array([_SOUND, (0.55, 0.80, 0.90), (0.22, 0.57, 0.85), (0.14, 0.31, 0.72), (0.14, 0.10, 0.45)])


class Legend(NamedTuple):
    title: str
    low: float
    high: float
    ticks: tuple[str, ...]  # Labels, evenly spaced from `low` to `high`.
    colors: Floats  # (steps, 3) sRGB, likewise.


def heat_colors(name: str, values: Floats) -> Floats:
    """(..., 3) sRGB. Values beyond the scale get the colour of its end."""
    low, high = _scale(name)
    ramp = np.vstack([_COOL[:0:-1], _WARM]) if low < 0 else _COOL if name == "collapse" else _WARM
    stops = np.linspace(low, high, len(ramp))
    return np.stack([np.interp(values, stops, channel) for channel in ramp.T], axis=-1)


def heat_legend(name: str, *, against: str = "lbs") -> Legend:
    """`against` is the method that "distance" is measured from."""
    metric, (low, high) = find_heat_map(name), _scale(name)
    if low < 0:
        metric = metric._replace(style="{:+.0%}")
    ticks = ("no", "yes") if name == "flipped" else tuple(map(metric.format, (low, (low + high) / 2, high)))
    title = f"{metric.title} from {against}" if name == "distance" else metric.title
    return Legend(title, low, high, ticks, heat_colors(name, np.linspace(low, high, 65)))


def _scale(name: str) -> tuple[float, float]:
    return find_heat_map(name).scale or (0.0, 1.0)
