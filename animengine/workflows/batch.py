"""Running one function over many files, on this machine's cores or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import NamedTuple

from animengine.errors import SetupError
from animengine.workflows.jobs import Job

# Called with a source and a target. It must pickle, and must write the target atomically.
Work = Callable[[Path, Path], object]

_CONNECT_SECONDS = 10
_WORKER_DIED = "The process that worked on it died, perhaps for lack of memory."
_ONE_AT_A_TIME = threading.Lock()  # A Dask worker runs tasks in several threads.


class Outcome(NamedTuple):
    job: Job
    status: str  # "done", "skipped" or "failed".
    error: str = ""
    warnings: tuple[str, ...] = ()


def run_jobs(
    work: Work,
    jobs: Sequence[Job],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
) -> Iterator[Outcome]:
    """Each job's outcome as it ends. A failure stops no other job, and finished ones are skipped.

    `workers` is the number of processes, by default one for each core. With `scheduler`, a Dask scheduler's
    address, the jobs run on its workers, which must have animengine and see the same paths.
    """
    if workers is not None and workers < 1:
        raise ValueError(f"There must be at least one worker, not {workers}.")
    waiting = []
    for job in jobs:
        if not overwrite and job.is_finished():
            yield Outcome(job, "skipped")
        else:
            waiting.append(job)
    workers = min(workers or _cores(), len(waiting))
    if scheduler is not None and waiting:
        yield from _on_cluster(work, waiting, scheduler)
    elif workers > 1:
        yield from _in_processes(work, waiting, workers)
    else:
        yield from (_attempt(work, job) for job in waiting)


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(usable, 61) if os.name == "nt" else usable  # All that Windows can wait for.


def _attempt(work: Work, job: Job) -> Outcome:
    """Warnings are caught for the whole process, so only one job may run in it at a time."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        error = _error_of(work, job)
    said = tuple(dict.fromkeys(str(each.message) for each in caught))
    return Outcome(job, "failed" if error else "done", error, said)


def _error_of(work: Work, job: Job) -> str:
    try:
        work(job.source, job.target)
    except OSError as error:
        return f"{error.strerror}: {error.filename}" if error.filename else str(error) or repr(error)
    except (ValueError, IndexError, SetupError) as error:
        return str(error) or repr(error)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return ""


def _in_processes(work: Work, jobs: Sequence[Job], workers: int) -> Iterator[Outcome]:
    waiting = deque(jobs)
    while waiting:
        suspects: list[Job] = []
        yield from _until_a_worker_dies(work, waiting, workers, suspects)
        # A death takes the whole pool with it. Only by running alone does a job show that it was the cause.
        for job in suspects:
            yield from list(_until_a_worker_dies(work, deque([job]), 1, [])) or [
                Outcome(job, "failed", _WORKER_DIED)
            ]


def _until_a_worker_dies(work: Work, waiting: deque[Job], workers: int, lost: list[Job]) -> Iterator[Outcome]:
    """Takes jobs from `waiting`, and adds to `lost` those that were running if the pool broke."""
    # A forked child would inherit OpenGL contexts and threads that it cannot use.
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker) as pool:
        running: dict[Future[Outcome], Job] = {}
        while running or (waiting and not lost):
            while waiting and not lost and len(running) < workers:
                job = waiting.popleft()
                try:
                    running[pool.submit(_attempt_in_worker, work, job)] = job
                except BrokenProcessPool:
                    lost.append(job)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                job = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    lost.append(job)
                else:
                    yield future.result()


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # An idle worker would answer Ctrl-C with a traceback.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # The other cores have workers of their own.
        os.environ.setdefault(variable, "1")


def _attempt_in_worker(work: Work, job: Job) -> Outcome:
    signal.signal(
        signal.SIGINT, signal.default_int_handler
    )  # Ctrl-C unwinds, which removes the partial file.
    try:
        return _attempt(work, job)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)


def _on_cluster(work: Work, jobs: Sequence[Job], address: str) -> Iterator[Outcome]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise SetupError("A cluster needs Dask: pip install 'animengine[cluster]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SetupError(f"No Dask scheduler answers at {address!r}: {error}") from None
    with client:
        futures = {client.submit(_attempt_in_thread, work, job, pure=False): job for job in jobs}
        for future in as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # Its worker died, or cannot import animengine.
                outcome = Outcome(futures[future], "failed", f"{type(error).__name__}: {error}")
            yield outcome


def _attempt_in_thread(work: Work, job: Job) -> Outcome:
    with _ONE_AT_A_TIME:
        return _attempt(work, job)
