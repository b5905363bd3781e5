"""Curves over time. They hold no text from the user's file, which matplotlib would read as mathematics."""

from collections.abc import Callable, Sequence
from io import BytesIO
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from animengine._arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Chart: TypeAlias = "Figure"

_GREY, _RULE = "#5b6472", "#e4e7ec"
_WIDTHS = (2.3, 1.2)  # Points. Each curve is thinner than the last, so one cannot quite hide another.


class Curve(NamedTuple):
    name: str
    values: Floats
    color: str
    faint: bool = False  # Drawn thin, and behind the others.


def curves(
    times: Floats,
    lines: Sequence[Curve],
    label: Callable[[float], str],
    *,
    limits: tuple[float, float] | None = None,
    logarithmic: bool = False,
) -> Chart:
    """`label` writes a value on the vertical axis."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5.4, 2.5), layout="constrained")
    axes = figure.subplots()
    for index, line in enumerate(lines):
        width = _WIDTHS[0] + (_WIDTHS[1] - _WIDTHS[0]) * index / max(len(lines) - 1, 1)
        marker = "o" if len(times) == 1 else None
        (drawn,) = axes.plot(times, line.values, color=line.color, lw=width, label=line.name, marker=marker)
        if line.faint:
            drawn.set(linewidth=0.8, alpha=0.6, zorder=1.8)
    if logarithmic and all(line.values.max() > 0 for line in lines):
        axes.set_yscale("log", nonpositive="mask")
        axes.minorticks_off()
    else:
        axes.locator_params(axis="y", nbins=5, steps=[1, 2, 5, 10])
    if limits is not None:
        axes.set_ylim(*limits)
    axes.margins(x=0)
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:g} s")
    axes.yaxis.set_major_formatter(lambda value, _: label(value))
    axes.tick_params(length=0, labelcolor=_GREY, labelsize=10, pad=6)
    axes.grid(axis="y", color=_RULE)
    axes.spines[:].set_visible(False)
    figure.legend(
        loc="outside upper right",
        ncols=len(lines),
        frameon=False,
        handlelength=1.1,
        handletextpad=0.5,
        columnspacing=1.0,
        labelcolor=_GREY,
    )
    return figure


def encoded(chart: Chart, kind: str) -> bytes:
    """`kind` is "svg" or "png"."""
    buffer = BytesIO()
    chart.savefig(buffer, format=kind, dpi=180, metadata={"Date": None} if kind == "svg" else None)
    return buffer.getvalue()
