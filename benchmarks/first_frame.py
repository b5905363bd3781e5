"""Runs the command line, and exits as soon as its window has shown a figure."""

import os
import sys
import threading
import time

from animengine.cli import program


def _exit_once_shown() -> None:
    # The title gains its details just after the first frame with a figure has gone to the screen.
    while not any(" | " in each.caption for each in getattr(sys.modules.get("pyglet.app"), "windows", ())):
        time.sleep(0.02)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_exit_once_shown, daemon=True).start()
    program()
    sys.exit(1)
