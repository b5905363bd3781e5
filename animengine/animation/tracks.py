"""Keys at their own times for single properties, as in glTF, and the kernel that samples them."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats, Ints, frozen, read_only, set_fields
from animengine._compile import inline, kernel
from animengine.animation.interpolation import CUBIC, DLB, SCLERP, SLERP, STEP, hermite, rigid_between
from animengine.animation.pose import Pose
from animengine.animation.scalar import normalize, put_quat, put_vec, quat_at, vec_at
from animengine.errors import unknown_name
from animengine.math import quat

PATHS = ("rotation", "translation", "scale", "morph_weights")
_ROTATION, _TRANSLATION, _SCALE, _MORPH, _RIGID = range(5)  # _RIGID: a rotation and translation together.
_WIDTHS = {"rotation": 4, "translation": 3, "scale": 3, "morph_weights": None}
_MODES = {"step": STEP, "linear": SLERP, "cubic": CUBIC}


@dataclass(frozen=True, eq=False, repr=False)
class Track:
    """The keys of one property. Before the first key and after the last, the value holds. Immutable."""

    target: int  # A joint's index; for "morph_weights", the first of the weights that the columns drive.
    path: str  # One of `PATHS`.
    times: Floats  # (keys,) seconds, never decreasing.
    values: Floats  # (keys, 4) for "rotation", (keys, 3) for "translation" and "scale".
    _: KW_ONLY
    interpolation: str = "linear"  # "step", "linear" (slerp for rotations) or "cubic".
    # (keys, 2, width): the slopes, per second, into and out of each key of a cubic track.
    # None takes them from the neighbouring keys.
    tangents: Floats | None = None

    def __post_init__(self) -> None:
        if self.path not in PATHS:
            raise unknown_name("track path", self.path, PATHS)
        if self.interpolation not in _MODES:
            raise unknown_name("track interpolation", self.interpolation, _MODES)
        times = frozen(self.times, np.float64, (None,), "A track's times")
        if len(times) == 0 or (np.diff(times) < 0).any():
            raise ValueError("A track needs at least one key, and its times must not decrease.")
        values = frozen(self.values, np.float64, (len(times), _WIDTHS[self.path]), f"The {self.path} keys")
        if self.path == "rotation" and not values.any(axis=1).all():
            raise ValueError("A rotation key is (0, 0, 0, 0), which is not a rotation.")
        set_fields(self, times=times, values=values)
        if self.tangents is not None:
            shape = (len(times), 2, values.shape[1])
            set_fields(self, tangents=frozen(self.tangents, np.float64, shape, "A track's tangents"))

    def __repr__(self) -> str:
        return f"<Track: {self.path} of {self.target}, {len(self.times)} {self.interpolation} keys>"

    def sample(self, times: Floats) -> Floats:
        """(times, width) this track's own values."""
        out = np.empty((len(times), self.values.shape[1]))
        packed = _pack([_curve(replace(self, target=0), None)])
        _sample_curves(*packed, np.array(times, dtype=np.float64), out, out, out, out)
        return out

    def with_tangents(self) -> Track:
        """The cubic track through the same keys, its tangents written out."""
        if self.tangents is not None and self.interpolation == "cubic":
            return self
        values = _unit_keys(self)
        index = np.arange(len(values))
        before, after = np.maximum(index - 1, 0), np.minimum(index + 1, index[-1])
        span = (self.times[after] - self.times[before])[:, None]
        slopes = (values[after] - values[before]) / np.where(span > 0, span, np.inf)
        return replace(self, values=values, interpolation="cubic", tangents=np.stack([slopes] * 2, axis=1))


def moves(track: Track) -> bool:
    return track.tangents is not None or bool(np.ptp(track.values, axis=0).any())


def unchecked_track(
    target: int, path: str, times: Floats, values: Floats, interpolation: str, tangents: Floats | None
) -> Track:
    """For a reader that has made all the checks itself. `times` is read-only float64, and is shared."""
    track = object.__new__(Track)
    set_fields(track, target=target, path=path, times=times, interpolation=interpolation)
    set_fields(track, values=read_only(values), tangents=None if tangents is None else read_only(tangents))
    return track


@dataclass(frozen=True, eq=False)
class TrackKeys:
    """A clip's tracks, packed for the kernel once for each interpolation that is asked for."""

    tracks: tuple[Track, ...]
    _packed: dict[int | None, tuple[Ints, Floats, Floats]] = field(default_factory=dict)

    def sample(self, times: Floats, mode: int | None, out: Pose) -> None:
        """Fill `out`, whose one leading axis matches `times`."""
        out.rotations[:] = out.skeleton.rest.rotations
        out.translations[:] = out.skeleton.rest.translations
        if not self.tracks or not len(times):
            return
        if mode not in self._packed:
            self._packed[mode] = _pack(self._curves(mode))
        rows = [each.reshape(len(times), -1) for each in (out.rotations, out.translations, out.scales)]
        _sample_curves(*self._packed[mode], times, rows[0], rows[1], rows[2], out.morph_weights)

    def _curves(self, mode: int | None) -> list[_Curve]:
        if mode not in (SCLERP, DLB):
            return [_curve(track, mode) for track in self.tracks]
        # A screw needs a joint's rotation and translation at the same times: those at which either has a key.
        alone = {(track.target, track.path): track for track in self.tracks}
        screws = []
        for joint in {track.target for track in self.tracks}:
            if (joint, "rotation") in alone and (joint, "translation") in alone:
                turn, move = alone.pop((joint, "rotation")), alone.pop((joint, "translation"))
                times = np.union1d(turn.times, move.times)
                values = np.hstack([quat.make_continuous(turn.sample(times)), move.sample(times)])
                screws.append(_Curve(_RIGID, joint, mode, 7, times, values))
        return screws + [_curve(track, mode) for track in alone.values()]


class _Curve(NamedTuple):
    path: int
    target: int
    mode: int
    width: int
    times: Floats
    rows: Floats  # (keys, width); cubic curves append the slopes in and out, for (keys, 3 * width).


def _unit_keys(track: Track) -> Floats:
    return quat.make_continuous(quat.normalize(track.values)) if track.path == "rotation" else track.values


def _curve(track: Track, mode: int | None) -> _Curve:
    mode = _MODES[track.interpolation] if mode is None else mode
    if mode == CUBIC:
        track = track.with_tangents()
        assert track.tangents is not None
        rows = np.hstack([track.values, track.tangents[:, 0], track.tangents[:, 1]])
    else:
        rows = _unit_keys(track)
    return _Curve(PATHS.index(track.path), track.target, mode, track.values.shape[1], track.times, rows)


def _pack(curves: list[_Curve]) -> tuple[Ints, Floats, Floats]:
    """A table with a row for each curve, then all their times and all their values, end to end."""
    table, key, value = [], 0, 0
    for curve in curves:
        table.append((curve.path, curve.target, curve.mode, curve.width, key, len(curve.times), value))
        key, value = key + len(curve.times), value + curve.rows.size
    times = np.concatenate([curve.times for curve in curves])
    return np.array(table, dtype=np.int64), times, np.concatenate([curve.rows.ravel() for curve in curves])


@inline
def _locate(times: Floats, time: float) -> tuple[int, int, float]:
    """The keys before and after `time`, clamped, and how far it lies between them."""
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) // 2
        if times[middle] <= time:
            low = middle + 1
        else:
            high = middle
    before, after = max(low - 1, 0), min(low, len(times) - 1)
    return before, after, 0.0 if before == after else (time - times[before]) / (times[after] - times[before])


@kernel
def _sample_curves(
    table: Ints,
    key_times: Floats,
    values: Floats,
    times: Floats,
    rotations: Floats,
    translations: Floats,
    scales: Floats,
    morph_weights: Floats,
) -> None:
    """The outputs are (times, numbers), with the joints' numbers end to end."""
    still = (0.0, 0.0, 0.0)
    for curve in table:
        path, target, mode, width = curve[0], curve[1], curve[2], curve[3]
        own_times = key_times[curve[4] : curve[4] + curve[5]]
        stride = 3 * width if mode == CUBIC else width
        if path == _MORPH:
            out, start = morph_weights, target
        elif path in (_ROTATION, _RIGID):
            out, start = rotations, 4 * target
        else:
            out, start = translations if path == _TRANSLATION else scales, 3 * target
        for pose in range(len(times)):
            before, after, t = _locate(own_times, times[pose])
            a, b = curve[6] + before * stride, curve[6] + after * stride
            t = 0.0 if mode == STEP else t
            if mode == CUBIC:
                gap = own_times[after] - own_times[before]
                for part in range(width):
                    leaving, arriving = gap * values[a + 2 * width + part], gap * values[b + width + part]
                    out[pose, start + part] = hermite(
                        values[a + part], leaving, values[b + part], arriving, t
                    )
                if path == _ROTATION:
                    put_quat(out[pose], start, normalize(quat_at(out[pose], start)))
            elif path in (_ROTATION, _RIGID):
                here = vec_at(values, a + 4) if path == _RIGID else still
                there = vec_at(values, b + 4) if path == _RIGID else still
                rotation, place = rigid_between(mode, quat_at(values, a), here, quat_at(values, b), there, t)
                put_quat(out[pose], start, rotation)
                if path == _RIGID:
                    put_vec(translations[pose], 3 * target, place)
            else:
                for part in range(width):
                    out[pose, start + part] = values[a + part] + t * (values[b + part] - values[a + part])
