"""The tables of metrics, heat maps and scenes. They import nothing heavy, so `--help` can read them."""

from typing import NamedTuple

from animengine.errors import unknown_name


class Metric(NamedTuple):
    name: str
    title: str
    summary: str
    style: str  # The format of a value, as "{:,.0%}".
    scale: tuple[float, float] | None = None  # The ends of its heat map, if it has one.

    def format(self, value: float) -> str:
        text = self.style.format(value)
        return text.replace("-", "−") if text.strip("+-0.%") else text.lstrip("+-")  # Zero has no sign.


METRICS = {
    metric.name: metric
    for metric in (
        Metric("volume", "Volume", "How much volume the skin has gained or lost.", "{:+.1%}"),
        Metric(
            "collapse",
            "Collapse",
            "How far the skin has sunk towards its bone. At 100% it touches the bone.",
            "{:,.0%}",
            (0.0, 0.6),
        ),
        Metric(
            "bulge",
            "Bulge",
            "How far the skin has swollen away from its bone, as a share of its usual distance.",
            "{:,.0%}",
            (0.0, 0.6),
        ),
        Metric(
            "area",
            "Area",
            "How much the skin has grown or shrunk, as a texture on it would show.",
            "{:,.0%}",
            (-1.0, 1.0),
        ),
        Metric(
            "stretch",
            "Stretch",
            "How much the edges have changed in length. It also sees shear, which keeps area.",
            "{:,.0%}",
            (0.0, 1.0),
        ),
        Metric(
            "creasing",
            "Creasing",
            "The change in mean curvature. At 1, flat skin has become as round as a ball whose radius is "
            "a hundredth of the figure's size.",
            "{:.2f}",
            (0.0, 1.0),
        ),
        Metric(
            "flipped",
            "Flipped",
            "Triangles that face against the way their joints have turned them: skin folded inside out.",
            "{:,.0f}",
            (0.0, 1.0),
        ),
        Metric(
            "distance",
            "Distance",
            "How far the skin is from where another method puts it, as a share of the figure's size.",
            "{:.1%}",
            (0.0, 0.02),
        ),
    )
}

HEAT_MAPS = {
    "thickness": Metric(
        "thickness",
        "Collapse and bulge",
        "The change in the skin's distance from its bone: blue has sunk, and red has swollen.",
        "{:+.0%}",
        (-0.6, 0.6),
    ),
    **{name: metric for name, metric in METRICS.items() if metric.scale is not None},
    "weights": Metric("weights", "Weight", "How much the skin follows one joint.", "{:.2f}", (0.0, 1.0)),
}

SCENES = {
    "range_of_motion": "The built-in character takes its joints to their limits.",
    "twist": "A tube twists to 180°: the candy wrapper.",
    "bend": "An elbow bends to 140°: collapse against bulge.",
    "flip": "A tube twists past 180°, and the skin snaps round the other way.",
}


def find_heat_map(name: str) -> Metric:
    if name not in HEAT_MAPS:
        raise unknown_name("heat map", name, HEAT_MAPS)
    return HEAT_MAPS[name]
