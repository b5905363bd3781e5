"""From launching a command to its result, with and without compiled kernels on disk."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from animengine._resources import CLIPS
from benchmarks.timing import duration

ROOT = Path(__file__).parent.parent
RUNS = 5


def start_up(file: Path | None, *, has_display: bool) -> None:
    """The built-in character, and then `file`, or else a BVH that needs a body."""
    for files in ([], [(file or CLIPS / "range_of_motion.bvh").absolute()]):
        with tempfile.TemporaryDirectory() as folder:
            jobs = {
                "render": [
                    "-m",
                    "animengine",
                    "render",
                    *files,
                    "--size",
                    "1280x720",
                    "-o",
                    f"{folder}/a.png",
                ]
            }
            if has_display:
                jobs["play, to its first figure"] = ["-m", "benchmarks.first_frame", "play", *files]
            if not files:
                jobs["--help"] = ["-m", "animengine", "--help"]
            jobs["importing numba, for scale"] = ["-c", "import numba, os; os._exit(0)"]
            print(f"Start-up with {files[0].name if files else 'the built-in character'}")
            print(f"  {'render, the very first time':30}{duration(_timed(jobs['render'], folder))}")
            rounds = [[_timed(job, folder) for job in jobs.values()] for _ in range(RUNS)]
        for name, times in zip(jobs, zip(*rounds, strict=True), strict=True):
            print(f"  {name:30}best {duration(min(times))}, median {duration(median(times))}")


def _timed(arguments: list[object], folder: str) -> float:
    """Seconds for Python to run, with its caches in `folder`."""
    caches = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "MESA_SHADER_CACHE_DIR"), folder)
    caches["PYTHONDONTWRITEBYTECODE"] = ""  # An installed package has its bytecode.
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    subprocess.run(command, cwd=ROOT, env=os.environ | caches, check=True, capture_output=True)
    return time.perf_counter() - start
