"""A screen to open the viewer on, where there is none."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def virtual_display(size: tuple[int, int]) -> Iterator[str]:
    """Gives the value for DISPLAY."""
    screen = "{}x{}x24".format(*size)
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", screen, "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


@contextmanager
def any_display() -> Iterator[bool]:
    """Whether windows can be opened within the block: on the desktop, or else under Xvfb."""
    if sys.platform != "linux" or os.environ.get("DISPLAY"):
        yield True
    elif shutil.which("Xvfb"):
        with virtual_display((1600, 900)) as os.environ["DISPLAY"]:
            yield True
    else:
        print("There is no display and no Xvfb, so the window is left out.")
        yield False
