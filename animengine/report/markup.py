"""Pieces of a page that needs no other file. Text is escaped here; arguments named `body` are HTML."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from importlib.resources import files

from animengine.analysis.heat import Legend
from animengine.report.tables import Table, escape, html_table

NUMBERS = "The numbers", "Nearer to zero is better, and the best of a row is marked."
# Should a name ever slip through unescaped, the browser will still run nothing and fetch nothing.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(title: str, subtitle: str, body: Sequence[str]) -> str:
    kind, _, subject = title.partition(": ")
    style = files("animengine.report").joinpath("style.css").read_text(encoding="utf-8")
    sections = "\n".join(body)
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(title)}</title>
<style>
{style}</style>
</head>
<body>
<header><p class="kind">{escape(kind)}</p><h1>{escape(subject)}</h1><p>{escape(subtitle)}</p></header>
<main>
{sections}
</main>
<footer>Made by animengine compare.</footer>
</body>
</html>"""


def section(title: str, lead: str, body: str) -> str:
    opening = f'<p class="lead">{escape(lead)}</p>' if lead else ""
    return f"<section><h2>{escape(title)}</h2>{opening}{body}</section>"


def table_with_notes(table: Table, notes: Sequence[str]) -> str:
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    return f'{scrolling(table)}<ul class="notes">{items}</ul>'


def scrolling(table: Table) -> str:
    style = f"--columns:{len(table.head) - 1}"
    return f'<div class="card scroll" tabindex="0" style="{style}">{html_table(table)}</div>'


def image(data: bytes, kind: str, description: str) -> str:
    return f'<img alt="{escape(description)}" src="data:image/{kind};base64,{b64encode(data).decode()}">'


def pane(body: str, name: str, color: str, caption: str, note: str = "") -> str:
    """One method's picture, in a `strip`."""
    small = f"<small>{escape(note)}</small>" if note else ""
    return (
        f'<figure style="--method:{color}">{body}'
        f"<figcaption><b>{escape(name)}</b> <span>{escape(caption)}</span>{small}</figcaption></figure>"
    )


def strip(title: str, text: str, body: Sequence[str], legend: Legend | None = None) -> str:
    """A row of panes that belong together."""
    heading = f"<div><h3>{escape(title)}</h3><p>{escape(text)}</p></div>"
    key = "" if legend is None else _legend(legend)
    return (
        f'<div class="card"><div class="top">{heading}{key}</div>'
        f'<div class="panes">{"".join(body)}</div></div>'
    )


def glossary(entries: Mapping[str, str]) -> str:
    items = "".join(f"<dt>{escape(term)}</dt><dd>{escape(text)}</dd>" for term, text in entries.items())
    return f'<dl class="card">{items}</dl>'


def _legend(legend: Legend) -> str:
    stops = ",".join("#" + bytes(color.tolist()).hex() for color in (255 * legend.colors[::8]).astype("u1"))
    ticks = "".join(f"<span>{escape(tick)}</span>" for tick in legend.ticks)
    return (
        f'<div class="legend" role="img" aria-label="Colour scale: {escape(legend.title)}">'
        f'<i style="background:linear-gradient(90deg,{stops})"></i><div>{ticks}</div></div>'
    )
