"""Slow work, off the window's thread."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

Result = TypeVar("Result")


class _Job(NamedTuple):
    title: str
    work: Callable[[], Any]
    done: Callable[[Any], None]
    failed: Callable[[Exception], None]


class Lane:
    """Runs jobs one after another in a thread. Their results are delivered by `poll`, in the caller's."""

    def __init__(self) -> None:
        self._waiting: deque[_Job] = deque()
        self._running: tuple[_Job, threading.Thread, Future[Any]] | None = None

    @property
    def title(self) -> str | None:
        """What it is busy with, if anything."""
        return None if self._running is None else self._running[0].title

    def submit(
        self,
        title: str,
        work: Callable[[], Result],
        done: Callable[[Result], None],
        failed: Callable[[Exception], None],
    ) -> None:
        self._waiting.append(_Job(title, work, done, failed))
        self._start_next()

    def forget_waiting(self) -> None:
        """Drops the jobs that have not begun, when a newer one makes them pointless."""
        self._waiting.clear()

    def poll(self) -> bool:
        """Whether a job has ended."""
        if self._running is None or not self._running[2].done():
            return False
        (job, _, future), self._running = self._running, None
        if isinstance(error := future.exception(), Exception):
            job.failed(error)
        else:
            job.done(future.result())
        self._start_next()
        return True

    def wait(self, seconds: float) -> None:
        """For the job that is running, or for that long."""
        if self._running is not None:
            self._running[1].join(seconds)

    def _start_next(self) -> None:
        if self._running is not None or not self._waiting:
            return
        job, future = self._waiting.popleft(), Future[Any]()
        # A daemon, so that closing the window never waits for a body that nobody will see.
        self._running = job, threading.Thread(target=_fulfil, args=(future, job.work), daemon=True), future
        self._running[1].start()


class Errands:
    """Lets a lane's job have something done in the window's thread, which alone may use OpenGL."""

    def __init__(self) -> None:
        self._queue: SimpleQueue[tuple[Future[Any], Callable[[], Any]]] = SimpleQueue()
        self.cancelled = False

    def ask(self, work: Callable[[], Result]) -> Result:
        """Blocks until `run_one` has done it. Raises CancelledError once `cancelled` is set."""
        future = Future[Result]()
        self._queue.put((future, work))
        while not self.cancelled:
            try:
                return future.result(timeout=0.05)
            except TimeoutError:
                continue
        future.cancel()
        raise CancelledError

    def run_one(self) -> bool:
        if self._queue.empty():
            return False
        future, work = self._queue.get()
        if future.set_running_or_notify_cancel():
            _fulfil(future, work)
        return True


def _fulfil(future: Future[Result], work: Callable[[], Result]) -> None:
    try:
        future.set_result(work())
    except Exception as error:
        future.set_exception(error)
