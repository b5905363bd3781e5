"""Ours beside theirs, in one run on the same input: `make bench`, or `python -m benchmarks [FILE]`."""

import argparse
import platform
import tempfile
from pathlib import Path

import numba
from llvmlite.binding import get_host_cpu_name

import animengine as ae
from benchmarks import drawing, loading, posing, skinning, startup
from benchmarks.display import any_display

PARTS = ("crowds", "clips", "skinning", "drawing", "loading", "startup", "viewer")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="by default, the built-in range-of-motion clip")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()

    character = ae.builtin_character() if arguments.file is None else ae.load(arguments.file)
    if not character.clips:
        parser.error("the file has no clip")
    clip = max(character.clips, key=lambda each: each.duration)
    character = (character if character.mesh else ae.add_body(character)).replace(clips=[clip])
    print(f"{character}\n{clip}")
    print(f"{get_host_cpu_name()}, Python {platform.python_version()}, numba {numba.__version__}\n")

    if "crowds" in arguments.only:
        posing.crowds(character)
        posing.scaling(character)
    if "clips" in arguments.only:
        posing.clips(clip)
    if "skinning" in arguments.only:
        skinning.on_the_cpu(character)
    if "drawing" in arguments.only:
        with ae.Renderer() as renderer:
            print(renderer)
            skinning.in_shaders(character, renderer)
            drawing.whole_frames(character, renderer)
    if "loading" in arguments.only:
        with tempfile.TemporaryDirectory() as folder:
            path = arguments.file
            if path is None or path.suffix.lower() != ".bvh":
                loading.write_sample(path := Path(folder) / "sample.bvh", 2)
            print("ae.load (goals: 20× bvh-python, and a peak of 3× the file):", end=" ")
            loading.report(path)
    if {"startup", "viewer"} & set(arguments.only):
        with any_display() as has_display:
            if "startup" in arguments.only:
                startup.start_up(arguments.file, has_display=has_display)
            if "viewer" in arguments.only and has_display:
                drawing.viewer_frame(character)


if __name__ == "__main__":
    main()
