"""Fixtures for a real OpenGL context and a real X display. In CI, lacking either fails rather than skips."""

import os
import shutil

import pytest

import animengine as ae
from benchmarks.display import virtual_display


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def renderer():
    try:
        made = ae.Renderer()
    except ae.SetupError as error:
        unavailable(str(error))
    with made:
        yield made


@pytest.fixture(scope="session")
def mannequin():
    return ae.builtin_character()


@pytest.fixture(scope="session")
def display():
    """The environment for a process that is to open its windows on a private Xvfb."""
    for program in ("Xvfb", "xdotool"):
        if shutil.which(program) is None:
            unavailable(f"{program} is not installed")
    with virtual_display((1600, 1000)) as name:
        if name == ":":
            unavailable("Xvfb did not start")
        yield {**os.environ, "DISPLAY": name}
