"""The result of comparing skinning methods."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.analysis.gauge import Gauge
from animengine.analysis.scenes import highlights
from animengine.analysis.sweep import PATCH, Measured, Progress, Series
from animengine.analysis.table import METRICS
from animengine.animation.clip import Clip
from animengine.errors import unknown_name
from animengine.formats.atomic import atomic_path
from animengine.report.result import (
    COLORS,
    JSON_VERSION,
    Result,
    counted,
    duration,
    numbers,
    subject_of,
    write_text,
)
from animengine.report.suffixes import SKINNING_SUFFIXES, report_suffix
from animengine.report.tables import Cell, Table, aligned, best_of, paragraphs
from animengine.skinning.table import METHODS

METHOD_COLORS = dict(zip(METHODS, COLORS * len(METHODS), strict=False))
_FOIL = "qlb"  # It is there to fail, so it sets no scale and chooses no view for the others.


class Worst(NamedTuple):
    """A metric's most extreme value. If that rounds to nothing, it has no frame, time or joint."""

    value: float
    frame: int | None  # In the clip, from 0.
    time: float | None
    joint: str | None


class Moment(NamedTuple):
    """Something worth a picture."""

    row: int  # Among the measured frames.
    joint: int
    metric: str


class Comparison(Result):
    """What `animengine.compare` measured. Print it, read it or save it.

    What has an underscore is not public, but the page in skinning_page.py is made from it too.
    """

    def __init__(
        self, gauge: Gauge, clip: Clip, frames: Ints, measured: dict[str, Measured], against: str, scene: str
    ) -> None:
        self.character, self.clip, self.against = gauge.character, clip, against
        self.frames, self.times = frames, clip.times[frames]  # Those that were measured.
        self.methods = tuple(measured)
        self.metrics = tuple(measured[self.methods[0]].series)  # An open mesh has no "volume".
        self._gauge, self._measured, self._scene = gauge, measured, scene

    def per_frame(self, method: str, metric: str) -> Floats:
        """One value for each of `frames`."""
        return self._series(method, metric).per_frame.copy()

    def per_joint(self, method: str, metric: str) -> Floats:
        """(joints,) the most extreme value around each joint, in any frame."""
        by_joint = self._series(method, metric).by_joint
        return np.take_along_axis(by_joint, np.abs(by_joint).argmax(axis=0)[None], axis=0).ravel()

    def per_vertex(self, method: str, metric: str, frame: int) -> Floats:
        """(vertices,) in any frame of the clip. "area" has a sign, and "thickness" is bulge less collapse."""
        return self._gauge.heat(
            metric, self.clip.sample(self.clip.times[frame]), method, against=self.against
        )

    def worst(self, method: str, metric: str) -> Worst:
        row, joint, _ = self._moment([method], [metric])
        value, style = float(self._series(method, metric).per_frame[row]), METRICS[metric]
        if style.format(value) == style.format(0.0):
            return Worst(value, None, None, None)
        return Worst(
            value, int(self.frames[row]), float(self.times[row]), self.character.skeleton.names[joint]
        )

    def save(
        self, path: str | os.PathLike[str], *, progress: Progress | None = None, **settings: Any
    ) -> Path:
        """Write the report (.html), the numbers (.json), a picture (.png) or a film (.gif, .mp4, .webm).

        Those two show the methods side by side, a picture at the worst moment, and take the keywords of
        `animengine.render`.
        """
        path = Path(path).expanduser()
        suffix = report_suffix(path, SKINNING_SUFFIXES)
        if settings and suffix in (".html", ".json"):
            raise TypeError(f"{', '.join(settings)} is for a picture or a film, not for a {suffix} file.")
        if suffix == ".json":
            write_text(path, self.to_json())
        elif suffix == ".html":
            from animengine.report.skinning_page import skinning_page

            with atomic_path(path) as temporary:  # First, so that a bad path fails before the drawing.
                temporary.write_text(skinning_page(self, progress) + "\n", encoding="utf-8")
        else:
            from animengine.rendering.film import render

            # The tubes show what happens by their stripes, and a bend is plainest from straight ahead.
            # The camera fits the linear skin, which the others outgrow.
            telling = list(highlights(self._scene).values())
            look: dict[str, Any] = {"yaw": 0.0, "zoom": 0.85} if telling else {"heatmap": "thickness"}
            if suffix == ".png" and "sheet" not in settings:
                look["time"] = telling[-1] if telling else float(self.times[self._moment(self._rivals).row])
            shown = self.character.replace(clips=[self.clip])
            render(shown, path, skinning=self.methods, progress=progress, **(look | settings))
        return path

    @property
    def title(self) -> str:
        return f"Skinning compared: {subject_of(self.character.name, self.clip.name)}"

    @property
    def notes(self) -> list[str]:
        gauge, count, notes = self._gauge, self.clip.frame_count, []
        if len(self.frames) < count:
            step = self.frames[1] if len(self.frames) > 1 else count
            notes.append(
                f"One frame in {step} was measured, so a briefer fault may be missed. "
                f"To measure all, pass --frames {count} (in Python, frames={count})."
            )
        if count == 1:
            notes.append(
                "There is only one pose to measure. To exercise a humanoid, put the built-in clip on it: "
                "animengine compare --onto FILE."
            )
        if gauge.is_rigid:
            notes.append("Every piece of this mesh hangs on a single joint, so no method can deform it.")
        elif not gauge.is_skin.all():
            notes.append("Pieces that hang on a single joint, such as props, are left out.")
        if gauge.capacity.state == "open":
            notes.append("The mesh is open: too little of it encloses anything for it to have a volume.")
        elif gauge.capacity.state == "capped":
            share = f"{1 - gauge.capacity.cover:.0%}"
            sheets = "" if share == "0%" else f", and sheets ({share} of the skin) are left out"
            notes.append(f"The mesh is not closed. For the volume its holes are capped{sheets}.")
        notes.append(
            f"Volume and flipped triangles are totals. The others are the mean over the worst {PATCH:.1%} of "
            f"the skin at one joint. Distance is from {self.against}. Times are on this computer's CPU."
        )
        return notes

    def to_dict(self) -> dict[str, Any]:
        mesh = self._gauge.mesh
        return {
            "version": JSON_VERSION,
            "kind": "skinning",
            "character": self.character.name,
            "clip": self.clip.name,
            "vertices": len(mesh.positions),
            "triangles": len(mesh.faces),
            "surface": self._gauge.capacity.state,
            "against": self.against,
            "notes": self.notes,
            "joints": list(self.character.skeleton.names),
            "frame_count": self.clip.frame_count,
            "frames": self.frames.tolist(),
            "times": numbers(self.times),
            "methods": {
                method: {
                    "seconds_per_frame": measured.seconds_per_frame,
                    "precomputation_seconds": measured.precomputation_seconds,
                    **{name: self._metric_dict(method, name) for name in METRICS},
                }
                for method, measured in self._measured.items()
            },
        }

    def __str__(self) -> str:
        table = self._table()
        values = [[cell.text for cell in column] for column in zip(table.head, *table.rows, strict=True)]
        places = [["", *self.methods]] + [
            [METRICS[name].title, *(self._place(self.worst(method, name)) for method in self.methods)]
            for name in self.metrics
        ]
        blocks = [paragraphs([self.title, self._subtitle]), aligned(values)]
        blocks.append("The worst frame and joint:\n" + aligned(places, left=True))
        return "\n\n".join([*blocks, paragraphs(self.notes)])

    @property
    def _subtitle(self) -> str:
        frames, count = len(self.frames), self.clip.frame_count
        sizes = (
            counted(len(self._gauge.mesh.positions), "vertex", "vertices"),
            counted(len(self.character.skeleton), "joint"),
            (f"{frames:,} of " if frames < count else "") + counted(count, "frame"),
            f"{self.clip.duration:.3g} s",
        )
        return ", ".join(sizes)

    @property
    def _rivals(self) -> list[str]:
        return [method for method in self.methods if method != _FOIL] or [_FOIL]

    def _series(self, method: str, metric: str) -> Series:
        if method not in self.methods:
            raise unknown_name("compared method", method, self.methods)
        if metric == "volume" and metric not in self.metrics:
            raise ValueError(f"The mesh of {self.character.name!r} is open, so it has no volume.")
        if metric not in self.metrics:
            raise unknown_name("metric", metric, self.metrics)
        return self._measured[method].series[metric]

    def _moment(self, methods: Sequence[str], metrics: Sequence[str] = ("collapse", "bulge")) -> Moment:
        """Where any of these methods does worst by any of these metrics."""
        pairs = [(self._series(method, metric), metric) for method in methods for metric in metrics]
        series, metric = max(pairs, key=lambda pair: float(np.abs(pair[0].per_frame).max()))
        sizes = np.abs(series.per_frame)
        row = int((sizes >= (1 - 1e-4) * sizes.max()).argmax())  # Of poses that tie, the first.
        return Moment(row, int((series.by_joint[row] * np.sign(series.per_frame[row])).argmax()), metric)

    def _ceiling(self, metric: str) -> float:
        """The top of a metric's bars and curves."""
        peaks = {method: self.worst(method, metric) for method in self.methods}
        rivals = [abs(peaks[each].value) for each in self._rivals if peaks[each].frame is not None]
        highest = max(abs(peak.value) for peak in peaks.values())
        return max(rivals) if rivals and highest > 1.5 * max(rivals) else highest

    def _table(self) -> Table:
        head = [Cell(""), *(Cell(m, (METHODS[m].title,), color=METHOD_COLORS[m]) for m in self.methods)]
        rows = [self._metric_row(name) for name in METRICS]
        for title, field in ("Time/frame", "seconds_per_frame"), ("Set-up", "precomputation_seconds"):
            seconds = [getattr(each, field) for each in self._measured.values()]
            rows.append([Cell(title), *(Cell(duration(each) if each else "none") for each in seconds)])
        return Table(head, rows)

    def _metric_row(self, name: str) -> list[Cell]:
        row = [Cell(METRICS[name].title, (f"from {self.against}",) if name == "distance" else ())]
        if name not in self.metrics:
            return row + [Cell("open")] * len(self.methods)
        peaks, ceiling = [self.worst(method, name) for method in self.methods], self._ceiling(name)
        texts = [METRICS[name].format(peak.value) for peak in peaks]
        winners = best_of([peak.value for peak in peaks], texts)
        for method, peak, text, best in zip(self.methods, peaks, texts, winners, strict=True):
            notes = () if peak.joint is None else (peak.joint, f"frame {peak.frame}")
            bar = abs(peak.value) / ceiling if notes else 0.0
            row.append(Cell(text, notes, best and name != "distance", bar, METHOD_COLORS[method]))
        return row

    def _metric_dict(self, method: str, name: str) -> dict[str, Any] | None:
        if name not in self.metrics:
            return None
        return {
            "worst": self.worst(method, name)._asdict(),
            "per_frame": numbers(self.per_frame(method, name)),
            "per_joint": numbers(self.per_joint(method, name)),
        }

    @staticmethod
    def _place(worst: Worst) -> str:
        return "-" if worst.joint is None else f"{worst.frame} {worst.joint}"
