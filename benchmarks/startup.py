"""From launching a command to its result, with and without compiled kernels on disk."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.timing import duration


def start_up(file: Path | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        caches = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "MESA_SHADER_CACHE_DIR"), folder)
        caches["PYTHONDONTWRITEBYTECODE"] = ""  # An installed package has its bytecode.

        def timed(*arguments: object) -> float:
            start = time.perf_counter()
            command = [sys.executable, "-m", "animengine", *map(str, arguments)]
            subprocess.run(command, env=os.environ | caches, check=True, capture_output=True)
            return time.perf_counter() - start

        picture = [
            "render",
            *([file] if file else []),
            "--size",
            "1280x720",
            "-o",
            Path(folder) / "frame.png",
        ]
        first = timed(*picture)
        later, helped = min(timed(*picture) for _ in range(3)), min(timed("--help") for _ in range(3))
    print(
        f"Start-up: --help {duration(helped)}; first picture ever {duration(first)}; later {duration(later)}"
    )
