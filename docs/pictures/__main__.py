"""Remakes every picture in docs/images from the built-in character: `make pictures`."""

import runpy
from pathlib import Path

HERE = Path(__file__).parent

for script in sorted(HERE.glob("[!_]*.py")):
    print(f"Making the pictures of {script.name}", flush=True)
    runpy.run_path(str(script))["main"](HERE.parent / "images")
