"""Running a session with no window."""

import time

from animengine.rendering.opening import Opener
from animengine.rendering.settings import Settings
from animengine.viewer.session import Session


def wait_until(condition, what="the condition", seconds=120):
    """The limit is only there to end a test that has failed, however slow the machine."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what() if callable(what) else what}."
        time.sleep(0.02)
    return result


def settled(session):
    wait_until(lambda: not session.poll() and not session.waiting)
    return session


def started(*sources, time=None, **settings):
    return settled(Session(sources, Opener(), Settings(**settings), time=time))
