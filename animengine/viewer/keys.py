"""The keys. The window, its list of keys and its tooltips all read this table."""

from collections.abc import Callable
from typing import NamedTuple

from animengine.analysis.table import HEAT_MAPS
from animengine.skinning.table import METHODS
from animengine.viewer.desk import Desk

Action = Callable[[Desk], object]
SPEEDS = (0.05, 0.1, 0.25, 0.5, 1.0, 1.5, 2.0, 4.0, 8.0)


class Binding(NamedTuple):
    """Keys that are described together, each with its action."""

    help: str
    actions: dict[str, Action]
    repeats: bool = False  # While the key is held.


def _toggle(name: str) -> Action:
    return lambda desk: desk.session.toggle(name)


def _flip(name: str) -> Action:
    return lambda desk: setattr(desk, name, not getattr(desk, name))


def _step(frames: int) -> Action:
    return lambda desk: desk.session.step(frames)


def _view(name: str) -> Action:
    return lambda desk: desk.session.frame_all(view=name)


def _turn_page(step: int) -> Action:
    return lambda desk: desk.session.library.go_to(desk.session.library.position + step)


def _play_or_pause(desk: Desk) -> None:
    desk.session.playing = not desk.session.playing


def _go_to_end(last: bool) -> Action:
    def go(desk: Desk) -> None:
        if (show := desk.session.show) is not None:
            desk.session.go_to_frame(show.frame(show.end if last else show.start))

    return go


def _change_speed(faster: bool) -> Action:
    def change(desk: Desk) -> None:
        speed = desk.session.settings.speed
        beyond = [each for each in SPEEDS if (each > abs(speed) if faster else each < abs(speed))]
        if beyond:
            desk.session.change(speed=beyond[0 if faster else -1] * (1 if speed > 0 else -1))

    return change


def _switch_skinning(desk: Desk) -> None:
    desk.session.change(skinning="dqs" if desk.session.settings.skinning == ("lbs",) else "lbs")


def _switch_interpolation(desk: Desk) -> None:
    desk.session.change(
        interpolation="slerp" if desk.session.settings.interpolation == "sclerp" else "sclerp"
    )


def _next_method(desk: Desk) -> None:
    names, (*others, last) = list(METHODS), desk.session.settings.skinning
    onward = [names[(names.index(last) + step) % len(names)] for step in range(1, len(names) + 1)]
    desk.session.change(skinning=[*others, next(name for name in onward if name not in others)])


def _next_heat_map(desk: Desk) -> None:
    names = [None, *HEAT_MAPS]
    desk.session.change(heatmap=names[(names.index(desk.session.settings.heatmap) + 1) % len(names)])


def _reset_camera(desk: Desk) -> None:
    desk.session.frame_all(view=None, yaw=None, pitch=None)


BINDINGS = {
    "Playing": (
        Binding("Play or pause", {"Space": _play_or_pause}),
        Binding("Step a frame", {"Left": _step(-1), "Right": _step(1)}, repeats=True),
        Binding("Step ten frames", {"Shift+Left": _step(-10), "Shift+Right": _step(10)}, repeats=True),
        Binding("First or last frame", {"Home": _go_to_end(False), "End": _go_to_end(True)}),
        Binding("Slower or faster", {"-": _change_speed(False), "=": _change_speed(True)}),
        Binding("Reverse", {"R": lambda desk: desk.session.change(speed=-desk.session.settings.speed)}),
        Binding(
            "Loop from or up to here",
            {
                "[": lambda desk: desk.session.set_range(start=desk.session.time),
                "]": lambda desk: desk.session.set_range(end=desk.session.time),
            },
        ),
        Binding("Loop the whole clip", {"L": lambda desk: desk.session.change(start=0.0, end=None)}),
        Binding("In place", {"P": _toggle("in_place")}),
        Binding(
            "Previous or next clip",
            {"Up": lambda desk: desk.session.next_clip(-1), "Down": lambda desk: desk.session.next_clip(1)},
        ),
        Binding("Previous or next file", {"PageUp": _turn_page(-1), "PageDown": _turn_page(1)}),
    ),
    "Skinning": (
        Binding("Linear blend or dual quaternion", {"D": _switch_skinning}),
        Binding("Slerp or ScLERP", {"I": _switch_interpolation}),
        Binding("Next method", {"M": _next_method}),
        Binding("Split view", {"V": lambda desk: desk.session.toggle_split()}),
        Binding("Next heat map", {"C": _next_heat_map}),
    ),
    "Overlays": (
        Binding("Skeleton", {"S": _toggle("skeleton")}),
        Binding("Skin", {"B": _toggle("skin")}),
        Binding("Axes", {"A": _toggle("axes")}),
        Binding("Names", {"N": _toggle("names")}),
        Binding("Wireframe", {"W": _toggle("wireframe")}),
        Binding("Trails", {"T": _toggle("trails")}),
        Binding("Onion skin", {"O": _toggle("onion_skin")}),
        Binding("Floor", {"G": _toggle("floor")}),
    ),
    "Camera": (
        Binding("Front, side or top", {"1": _view("front"), "2": _view("side"), "3": _view("top")}),
        Binding("The usual view", {"0": _reset_camera}),
        Binding("Frame all", {"Z": lambda desk: desk.session.frame_all()}),
        Binding("Follow", {"F": _toggle("follow")}),
        Binding("Follow joint", {"J": _toggle("follow_joint")}),
    ),
    "Window": (
        Binding("Open", {"Ctrl+O": Desk.ask_to_open}),
        Binding("Close the file", {"Ctrl+W": Desk.close_file}),
        Binding("Screenshot", {"F12": Desk.screenshot}),
        Binding("Film the loop range", {"Ctrl+R": Desk.ask_to_film}),
        Binding("Export what is shown", {"Ctrl+E": Desk.ask_to_export}),
        Binding("Hide or show the panels", {"Tab": _flip("panels")}),
        Binding("List the keys", {"H": _flip("keys_listed"), "F1": _flip("keys_listed")}),
        Binding("Dismiss, deselect, or else quit", {"Escape": Desk.back}),
        Binding("Quit", {"Q": _flip("quitting"), "Ctrl+Q": _flip("quitting")}),
    ),
}
MOUSE = {"Drag": "Orbit", "Right drag": "Pan", "Wheel": "Zoom", "Click": "Choose a joint"}

BY_KEY = {key: binding for group in BINDINGS.values() for binding in group for key in binding.actions}


def press(desk: Desk, key: str) -> None:
    BY_KEY[key].actions[key](desk)


def key_for(help: str) -> str | None:
    """The first key that is described so."""
    return next((key for key, binding in BY_KEY.items() if binding.help == help), None)
