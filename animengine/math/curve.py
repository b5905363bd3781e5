"""Smooth curves through points (n, dimensions), or through plain numbers (n,).

Each function gives a `Curve`, whose methods take one time or an array of times. `times` are those at which
the curve passes its points: by default 0, 1, 2... A closed curve takes one more, for its return to the first.
"""

from animengine.math._curve import Curve
from animengine.math._splines import bezier, catmull_rom, hermite, natural_spline

__all__ = ["Curve", "bezier", "catmull_rom", "hermite", "natural_spline"]
