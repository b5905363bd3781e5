"""The page that reports a comparison of skinning methods."""

from collections.abc import Callable
from functools import partial

import numpy as np

from animengine.analysis.heat import heat_legend
from animengine.analysis.scenes import highlights
from animengine.analysis.sweep import Progress
from animengine.analysis.table import HEAT_MAPS, METRICS, SCENES
from animengine.rendering.renderer import Renderer
from animengine.report import charts, markup
from animengine.report.comparison import METHOD_COLORS, Comparison, Moment
from animengine.report.studio import Studio, View
from animengine.report.tables import Cell, Table, escape
from animengine.skinning.table import METHODS

_MOST_JOINTS = 12  # In each table of joints.


def skinning_page(result: Comparison, progress: Progress | None) -> str:
    with Renderer() as renderer:
        page = _Page(
            result, Studio(renderer, result._gauge, result.clip, result.against, len(result.methods))
        )
        plan = page.plan()
        total, done = sum(map(len, plan.values())), 0
        sections = []
        for (title, lead), steps in plan.items():
            parts = []
            for step in steps:
                parts.append(step())
                done += 1
                if progress is not None:
                    progress(done, total)
            if parts:
                sections.append(markup.section(title, lead, "".join(parts)))
    return markup.page(result.title, result._subtitle, sections)


class _Page:
    def __init__(self, result: Comparison, studio: Studio) -> None:
        self.result, self.studio = result, studio
        self.worst = {method: result._moment([method]) for method in result.methods}
        self.harmed = [
            name
            for name in result.metrics
            if any(result.worst(method, name).frame is not None for method in result.methods)
        ]

    def plan(self) -> dict[tuple[str, str], list[Callable[[], str]]]:
        """Each section's title and opening words, and the slow steps that make its parts."""
        result, sharers = self.result, dict[tuple[int, int], list[str]]()
        for method, moment in self.worst.items():
            if result.worst(method, moment.metric).frame is not None:
                sharers.setdefault(moment[:2], []).append(method)
        return {
            ("The scene", SCENES.get(result._scene, "")): [
                partial(self.highlight, *each) for each in highlights(result._scene).items()
            ],
            ("Each method at its worst", "The moment of its deepest collapse or its largest bulge."): [
                self.overview
            ],
            markup.NUMBERS: [partial(markup.table_with_notes, result._table(), result.notes)],
            ("Close-ups", "Each method's worst joint, and what all the others do there."): [
                partial(self.close_ups, methods) for methods in sharers.values()
            ],
            (
                "Heat maps",
                "Each metric at its worst joint, on a colour scale that all methods and all reports share.",
            ): [partial(self.heat_maps, name) for name in self.harmed if name in HEAT_MAPS],
            ("Over time", "The figures of the table, frame by frame."): (
                [self.curves] if self.harmed and len(result.frames) > 1 else []
            ),
            ("By joint", "The worst in any frame, for the joints that suffer most."): [
                partial(self.joints, name) for name in self.harmed
            ],
            ("Methods and metrics", ""): [self.glossaries],
        }

    def highlight(self, caption: str, time: float) -> str:
        view = self.studio.whole(time, self.result.methods)
        panes = [self._pane(view, method, None, METHODS[method].title) for method in self.result.methods]
        return markup.strip(f"At {caption}", "", panes)

    def overview(self) -> str:
        panes = []
        for method, moment in self.worst.items():
            worst, metric = self.result.worst(method, moment.metric), METRICS[moment.metric]
            caption, note = f"{metric.format(worst.value)} {metric.name}", self._place(moment)
            if worst.frame is None:  # Its own worst is only rounding, so show it where the others fail.
                moment, caption, note = self.result._moment(self.result.methods), "no collapse or bulge", ""
            close = self._close_up(moment, method)
            view = self.studio.whole(close.time, [method], circled=close.camera if note else None)
            panes.append(self._pane(view, method, "thickness", caption, note))
        shown = HEAT_MAPS["thickness"]
        return markup.strip(shown.title, shown.summary, panes, heat_legend(shown.name))

    def close_ups(self, sufferers: list[str]) -> str:
        moment = self.worst[sufferers[0]]
        view, panes = self._close_up(moment, sufferers[0]), []
        for method in self.result.methods:
            collapse, bulge = (
                self._value(method, moment._replace(metric=each)) for each in ("collapse", "bulge")
            )
            panes.append(self._pane(view, method, None, "", f"collapse {collapse}, bulge {bulge}"))
        return markup.strip(f"The worst of {', '.join(sufferers)}", self._place(moment), panes)

    def heat_maps(self, name: str) -> str:
        result = self.result
        rivals = [method for method in result._rivals if result.worst(method, name).frame is not None]
        method = max(rivals or result.methods, key=lambda each: abs(result.worst(each, name).value))
        moment = result._moment([method], [name])
        view, legend = self._close_up(moment, method), heat_legend(name, against=result.against)
        panes = [self._pane(view, each, name, self._value(each, moment)) for each in result.methods]
        return markup.strip(
            legend.title, f"{METRICS[name].summary} Shown: {self._place(moment)}.", panes, legend
        )

    def curves(self) -> str:
        result, cards = self.result, []
        for name in self.harmed:
            metric, ceiling = METRICS[name], result._ceiling(name)
            lines = [
                charts.Curve(m, result.per_frame(m, name), METHOD_COLORS[m], m not in result._rivals)
                for m in result.methods
            ]
            values = np.clip([line.values for line in lines], -ceiling, ceiling)
            limits = min(values.min(), 0.0) - 0.04 * ceiling, max(values.max(), 0.0) + 0.04 * ceiling
            label = "{:g}%" if "%" in metric.style else "{:g}"
            factor = 100 if "%" in metric.style else 1
            chart = charts.curves(
                result.times,
                lines,
                partial(_tick, label, factor),
                limits=(float(limits[0]), float(limits[1])),
            )
            picture = markup.image(charts.encoded(chart, "svg"), "svg+xml", f"{metric.title} over time")
            beyond = [line.name for line in lines if np.abs(line.values).max() > ceiling]
            note = f"<small>{' and '.join(beyond)} goes off the chart.</small>" if beyond else ""
            cards.append(f'<figure class="card"><h3>{escape(metric.title)}</h3>{picture}{note}</figure>')
        return f'<div class="charts">{"".join(cards)}</div>'

    def joints(self, name: str) -> str:
        result, metric = self.result, METRICS[name]
        values = {method: result.per_joint(method, name) for method in result.methods}
        rivals = np.abs([values[method] for method in result._rivals]).max(axis=0)
        anyone = np.abs(list(values.values())).max(axis=0)
        ceiling, rows = result._ceiling(name), []
        for joint in np.lexsort((-anyone, -rivals))[:_MOST_JOINTS]:
            if metric.format(anyone[joint]) != metric.format(0.0):
                cells = [
                    Cell(
                        metric.format(own[joint]), bar=abs(own[joint]) / ceiling, color=METHOD_COLORS[method]
                    )
                    for method, own in values.items()
                ]
                rows.append([Cell(result.character.skeleton.names[joint]), *cells])
        head = [Cell(""), *(Cell(method, color=METHOD_COLORS[method]) for method in values)]
        return f"<details><summary>{metric.title}</summary>{markup.scrolling(Table(head, rows))}</details>"

    def glossaries(self) -> str:
        methods = {f"{METHODS[each].title} ({each})": METHODS[each].summary for each in self.result.methods}
        metrics = {metric.title: metric.summary for metric in METRICS.values()} | {
            "Time/frame": "How long one thread of the CPU takes to skin one pose, with normals.",
            "Set-up": "What a method works out once for each mesh.",
            "Size": "The square root of the skin's area: about 1.3 m for a person.",
        }
        return markup.glossary(methods) + markup.glossary(metrics)

    def _close_up(self, moment: Moment, method: str) -> View:
        return self.studio.close_up(float(self.result.times[moment.row]), moment.joint, method, moment.metric)

    def _pane(self, view: View, method: str, heat_map: str | None, caption: str, note: str = "") -> str:
        description = f"{METHODS[method].title} at {view.time:.2f} s" + (
            f", by {heat_map}" if heat_map else ""
        )
        striped = bool(highlights(self.result._scene))
        picture = markup.image(
            self.studio.picture(view, method, heat_map, plain=not striped), "jpeg", description
        )
        return markup.pane(picture, method, METHOD_COLORS[method], caption, note)

    def _value(self, method: str, moment: Moment) -> str:
        value = self.result._series(method, moment.metric).by_joint[moment.row, moment.joint]
        return METRICS[moment.metric].format(value)

    def _place(self, moment: Moment) -> str:
        result = self.result
        joint = result.character.skeleton.names[moment.joint]
        return f"{joint}, frame {result.frames[moment.row]} ({result.times[moment.row]:.2f} s)"


def _tick(style: str, factor: float, value: float) -> str:
    return style.format(round(factor * value, 6) + 0.0).replace("-", "−")
