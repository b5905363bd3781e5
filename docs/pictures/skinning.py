"""The pictures of docs/skinning.md, and the README's candy wrapper."""

import runpy
import sys
from pathlib import Path

from PIL import Image

import animengine as ae

DEMOS = Path(__file__).parents[2] / "demos"


def candy_wrapper(path: Path) -> None:
    ae.compare(scene="twist", methods="lbs,dqs,cor", frames=1).save(path, size=(900, 440), zoom=1.0)


def elbow(path: Path) -> None:
    ae.compare(scene="bend", frames=1).save(path, size=(1300, 340))


def flip(path: Path) -> None:
    result, halves = ae.compare(scene="flip", methods="lbs,dqs", frames=1), []
    for frame in 38, 42:  # About 170° and 190°.
        with Image.open(result.save(path, time=result.clip.times[frame], size=(440, 360))) as half:
            halves.append(half.copy())
    both = Image.new("RGB", (900, 360), "white")
    both.paste(halves[0], (0, 0))
    both.paste(halves[1], (460, 0))
    both.save(path)


def shoulder(path: Path) -> None:
    result = ae.compare(methods="lbs,dqs,cor,ddm", frames=60)
    worst = result.worst("dqs", "bulge")
    result.save(
        path, time=worst.time, size=(1200, 440), yaw=0.15, follow_joint=True, joint=worst.joint, zoom=2.3
    )


def trails(path: Path) -> None:
    runpy.run_path(str(DEMOS / "interpolation_trails.py"))["write"](path)


PICTURES = {
    "candy-wrapper.png": candy_wrapper,
    "skinning-elbow.png": elbow,
    "skinning-flip.png": flip,
    "skinning-heat-map.png": shoulder,
    "interpolation-trails.png": trails,
}


def main(folder: Path) -> None:
    for name, draw in PICTURES.items():
        draw(folder / name)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
