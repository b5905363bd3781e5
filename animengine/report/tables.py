"""One table, as text for a terminal and as HTML."""

import html
import textwrap
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from animengine.formats.text import printable

TEXT_WIDTH = 100


class Cell(NamedTuple):
    text: str
    notes: tuple[str, ...] = ()  # Small print, such as where the value was found.
    best: bool = False
    bar: float | None = None  # From 0 to 1; a longer one is drawn broken off.
    color: str = ""


class Table(NamedTuple):
    """The first cell of each row is its heading."""

    head: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]


def escape(text: str) -> str:
    """Text from a file, made safe for an element or a quoted attribute."""
    return html.escape(printable(text))


def best_of(values: Sequence[float | None], texts: Sequence[str]) -> list[bool]:
    """Those that read the same as the smallest, unless they all do."""
    known = [(abs(value), text) for value, text in zip(values, texts, strict=True) if value is not None]
    if len({text for _, text in known}) < 2:
        return [False] * len(values)
    return [text == min(known)[1] for text in texts]


def aligned(rows: Sequence[Sequence[str]], *, left: bool = False) -> str:
    """Columns that do not fit the width go on below, with the first repeated."""
    columns = [[printable(text) for text in column] for column in zip(*rows, strict=True)]
    blocks: list[list[str]] = []
    headings = _padded(columns[0], True)
    for column in (_padded(each, left) for each in columns[1:]):
        if not blocks or _width(blocks[-1][0]) + 2 + _width(column[0]) > TEXT_WIDTH:
            blocks.append(headings)
        blocks[-1] = [f"{line}  {text}" for line, text in zip(blocks[-1], column, strict=True)]
    return "\n\n".join("\n".join(line.rstrip() for line in block) for block in blocks)


def paragraphs(texts: Sequence[str]) -> str:
    return "\n".join(textwrap.fill(printable(text), TEXT_WIDTH) for text in texts)


def html_table(table: Table) -> str:
    """It reads well with no style sheet, as in a notebook."""
    head = "".join(_html_cell('th scope="col"', cell) for cell in table.head)
    rows = "".join(
        f"<tr>{_html_cell('th scope=row', row[0])}{''.join(_html_cell('td', cell) for cell in row[1:])}</tr>"
        for row in table.rows
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"


def _html_cell(tag: str, cell: Cell) -> str:
    inside = f"<strong>{escape(cell.text)}</strong>" if cell.best else escape(cell.text)
    if cell.bar is not None:
        kind = "bar over" if cell.bar > 1.001 else "bar"
        inside += f'<span class="{kind}"><i style="width:{min(cell.bar, 1.0):.0%}"></i></span>'
    inside += "".join(f'<small style="display:block">{escape(note)}</small>' for note in cell.notes)
    color = f' style="--method:{cell.color}"' if cell.color else ""
    return f"<{tag}{color}>{inside}</{tag[:2]}>"


def _width(text: str) -> int:
    """In a terminal's cells, of which a Chinese or Japanese character takes two."""
    return sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in text)


def _padded(column: list[str], left: bool) -> list[str]:
    widest = max(map(_width, column))
    gaps = [" " * (widest - _width(text)) for text in column]
    return [text + gap if left else gap + text for text, gap in zip(column, gaps, strict=True)]
