"""What the two kinds of comparison have in common."""

import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from animengine._arrays import Floats
from animengine.formats.atomic import atomic_path
from animengine.report.tables import Table, escape, html_table

JSON_VERSION = 1
# They stay apart for the colour-blind: the palette of Okabe and Ito, and a grey.
COLORS = ("#0072b2", "#d55e00", "#98a0ab", "#009e73", "#cc79a7", "#e69f00")


class Result(ABC):
    """Shows itself as a table: in a terminal, at the prompt and in a notebook."""

    @property
    @abstractmethod
    def title(self) -> str: ...

    @property
    @abstractmethod
    def notes(self) -> Sequence[str]:
        """What a reader must know to trust the numbers."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Everything that was measured, in plain lists and numbers."""

    @abstractmethod
    def _table(self) -> Table: ...

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        notes = "".join(f"<p><small>{escape(note)}</small></p>" for note in self.notes)
        return f"<div><p><b>{escape(self.title)}</b></p>{html_table(self._table())}{notes}</div>"


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as temporary:
        temporary.write_text(text + "\n", encoding="utf-8")


def numbers(values: Floats) -> list[float]:
    """To the six figures that mean something."""
    return [float(f"{value:.6g}") for value in np.asarray(values).tolist()]


def subject_of(character: str, clip: str) -> str:
    return character if character == clip else f"{character}, {clip}"  # A BVH file names both.


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 0.1 else f"{1e3 * seconds:.{1 if seconds >= 1e-3 else 2}f} ms"
