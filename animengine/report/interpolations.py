"""The result of comparing interpolations."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from animengine.analysis.resampling import rebuild
from animengine.animation.clip import Clip
from animengine.animation.interpolation import INTERPOLATIONS
from animengine.formats.atomic import atomic_path
from animengine.rendering.stage import opens_with_a_jump
from animengine.report import charts, markup
from animengine.report.result import COLORS, JSON_VERSION, Result, counted, numbers, subject_of, write_text
from animengine.report.suffixes import INTERPOLATION_SUFFIXES, report_suffix
from animengine.report.tables import Cell, Table, aligned, best_of, paragraphs
from animengine.rigging.placement import Placement

_COLORS = dict(zip(INTERPOLATIONS, (COLORS[index] for index in (2, 5, 0, 1, 4, 3)), strict=True))
_MEASURES = {
    "mean_error": ("Mean error", "How far the joints are from where they were, in the dropped frames."),
    "worst_error": ("Worst error", "The furthest that any joint is from where it was."),
    "uneven_turning": ("Uneven turning", "How much a joint's angular speed varies between two keys."),
    "uneven_travel": ("Uneven travel", "How much its speed within its parent varies between two keys."),
    "jolt": ("Jolt at keys", "How much a joint's velocity jumps at a key, as a share of its speed."),
}


class InterpolationComparison(Result):
    """What `animengine.compare(..., interpolation=True)` measured. `modes` has errors in the file's units."""

    def __init__(self, name: str, clip: Clip, every: int, placement: Placement) -> None:
        # The jump from a calibration pose would outweigh all the errors in the motion.
        opening = clip.sample(clip.frame_time * np.arange(3)).world_positions()
        self._first = int(clip.frame_count > every + 1 and opens_with_a_jump(opening))
        self.clip, self.every, self.modes = clip, every, rebuild(clip, every, first=self._first)
        self._name, self._placement = name, placement

    @property
    def title(self) -> str:
        return f"Interpolation compared: {subject_of(self._name, self.clip.name)}"

    @property
    def notes(self) -> list[str]:
        notes = [f"The file's lengths are taken to be {self._placement.unit_name}."]
        if left := (self.clip.frame_count - 1 - self._first) % self.every:
            notes.append(f"The {counted(left, 'frame')} after the last key that was kept cannot be rebuilt.")
        if self._first:
            notes.append("Frame 0 is far from the next, as a calibration pose is, so it is left out.")
        return [*notes, "Step has no speed to measure: it is still, and then it jumps."]

    def to_dict(self) -> dict[str, Any]:
        names = self.clip.skeleton.names
        return {
            "version": JSON_VERSION,
            "kind": "interpolation",
            "character": self._name,
            "clip": self.clip.name,
            "every": self.every,
            "metres_per_unit": self._placement.unit,
            "notes": self.notes,
            "joints": list(names),
            "frame_count": self.clip.frame_count,
            "modes": {
                mode: each._asdict()
                | {
                    "worst_joint": names[each.worst_joint],
                    "per_frame": numbers(each.per_frame),
                    "per_joint": numbers(each.per_joint),
                }
                for mode, each in self.modes.items()
            },
        }

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the report (.html), the numbers (.json), or a chart of the error over time (.png)."""
        path = Path(path).expanduser()
        suffix = report_suffix(path, INTERPOLATION_SUFFIXES)
        if suffix == ".png":
            with atomic_path(path) as temporary:
                temporary.write_bytes(charts.encoded(self._chart(), "png"))
        else:
            write_text(path, self.to_json() if suffix == ".json" else self._page())
        return path

    def __str__(self) -> str:
        table = self._table()
        rows = [[cell.text for cell in column] for column in zip(table.head, *table.rows, strict=True)]
        for row, cell in zip(rows, table.rows[1], strict=True):
            row.append(", ".join(cell.notes) or "Worst at")
        return "\n\n".join([paragraphs([self.title, self._subtitle]), aligned(rows), paragraphs(self.notes)])

    @property
    def _subtitle(self) -> str:
        frames, rate = counted(self.clip.frame_count, "frame"), 1 / self.clip.frame_time
        return f"One key in {self.every} kept, of {frames} at {rate:.4g} a second"

    def _table(self) -> Table:
        rows = []
        for field, (title, _) in _MEASURES.items():
            values = [getattr(each, field) for each in self.modes.values()]
            texts = [self._format(field, value) for value in values]
            ceiling = max(values[1:])  # Step's errors would dwarf the rest.
            row = [Cell(title)]
            for mode, value, text, best in zip(
                self.modes, values, texts, best_of(values, texts), strict=True
            ):
                joint, frame = self.modes[mode].worst_joint, self.modes[mode].worst_frame
                notes = (self.clip.skeleton.names[joint], f"frame {frame}") if field == "worst_error" else ()
                bar = value / ceiling if value and text != self._format(field, 0.0) and ceiling else 0.0
                row.append(Cell(text, notes, best, bar, _COLORS[mode]))
            rows.append(row)
        return Table([Cell(""), *(Cell(mode, color=_COLORS[mode]) for mode in self.modes)], rows)

    def _format(self, field: str, value: float | None) -> str:
        if value is None:
            return "-"
        return f"{1e3 * self._placement.unit * value:.2f} mm" if field.endswith("error") else f"{value:.2%}"

    def _chart(self) -> charts.Chart:
        # The error is nothing at each key, so a curve of single frames would be all teeth.
        errors = {mode: each.per_frame[self._first : -1] for mode, each in self.modes.items()}
        gaps = {
            mode: 1e3 * self._placement.unit * each.reshape(-1, self.every)[:, 1:].mean(axis=1)
            for mode, each in errors.items()
        }
        times = (self._first + (np.arange(len(gaps["step"])) + 0.5) * self.every) * self.clip.frame_time
        curves = [charts.Curve(mode, values, _COLORS[mode]) for mode, values in gaps.items()]
        return charts.curves(times, curves, lambda value: f"{value:g} mm", logarithmic=True)

    def _page(self) -> str:
        chart = markup.image(
            charts.encoded(self._chart(), "svg"), "svg+xml", "The error of each mode over time"
        )
        sections = [
            markup.section(*markup.NUMBERS, markup.table_with_notes(self._table(), self.notes)),
            markup.section(
                "Over time",
                "The mean error in each gap between keys. Modes that agree hide one another.",
                f'<div class="charts"><figure class="card">{chart}</figure></div>',
            ),
            markup.section("What is measured", "", markup.glossary(dict(_MEASURES.values()))),
        ]
        return markup.page(self.title, self._subtitle, sections)
