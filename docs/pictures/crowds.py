"""The picture of docs/crowds.md, from the demo."""

import subprocess
import sys
from pathlib import Path

DEMO = Path(__file__).parents[2] / "demos" / "crowd.py"


def main(folder: Path) -> None:
    subprocess.run([sys.executable, DEMO, "--output", folder / "crowd.png"], check=True)
