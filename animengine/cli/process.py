"""Settings for a whole process, which only the command line has the right to make."""

import _thread
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable
from types import FrameType

# An exception inside these is swallowed, leaves a module half made, or aborts the process.
_UNINTERRUPTIBLE = ("importlib._bootstrap", "llvmlite")
_RETRY_SECONDS = 0.02


def run_alone(work: Callable[[], int]) -> int:
    """The exit status of `work`, in a process that does nothing else."""
    # Imports make a great many lasting objects. Searching them for garbage, over and over and then again
    # on the way out, takes a good part of a short run.
    gc.set_threshold(50_000)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # A background job ignores Ctrl+C.
        signal.signal(signal.SIGINT, _interrupt_when_safe)
    try:
        status = work()
        if sys.stdout is not None:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    finally:
        gc.freeze()
    return status


def _interrupt_when_safe(_: int, frame: FrameType | None) -> None:
    while frame is not None:
        if frame.f_globals.get("__name__", "").startswith(_UNINTERRUPTIBLE):
            retry = threading.Timer(_RETRY_SECONDS, _thread.interrupt_main)
            retry.daemon = True
            retry.start()
            return
        frame = frame.f_back
    raise KeyboardInterrupt
