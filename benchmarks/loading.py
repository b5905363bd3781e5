"""Time and memory of `ae.load` on BVH files of growing size, beside bvh-python.

    python benchmarks/loading.py [--megabytes 2 20 200] [FILE.bvh ...]

Times are the best of several runs. Memory is the peak that tracemalloc sees, NumPy's included.
"""

import argparse
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from bvh import Bvh
from scipy.spatial.transform import Rotation

import animengine as ae
from benchmarks.timing import best_times

JOINTS = 31  # As in the CMU clips, which also have four decimals.
PEER_LIMIT = 25e6  # Bytes. bvh-python needs gigabytes of memory for the largest file.


def write_sample(path: Path, megabytes: float) -> None:
    """Five chains of joints under a root, with random angles."""
    turns = "Zrotation Yrotation Xrotation"
    chains = ""
    for chain in range(5):
        for link in range(JOINTS // 5):
            chains += f"JOINT Joint{chain}{link}\n{{\nOFFSET 1.5 -2.25 0.125\nCHANNELS 3 {turns}\n"
        chains += "End Site\n{\nOFFSET 0 1 0\n}\n" + "}\n" * (JOINTS // 5)
    angles = np.random.default_rng(0).normal(0, 20, (250, 3 + 3 * JOINTS))
    block = "".join(" ".join(f"{value:.4f}" for value in row) + "\n" for row in angles)
    repeats = max(round(megabytes * 1e6 / len(block)), 1)
    with path.open("w") as file:
        file.write("HIERARCHY\nROOT Hips\n{\nOFFSET 0 0 0\n")
        file.write(f"CHANNELS 6 Xposition Yposition Zposition {turns}\n")
        file.write(f"{chains}}}\nMOTION\nFrames: {repeats * len(angles)}\nFrame Time: 0.0083333\n")
        file.writelines(block for _ in range(repeats))


def read_with_peer(path: Path) -> np.ndarray:
    return np.array(Bvh(path.read_text()).frames, dtype=float)


def check_agreement(path: Path) -> None:
    """The last joint's rotations, from the last three columns."""
    clip, table = ae.load(path).clips[0], read_with_peer(path)
    assert clip.channels is not None
    order = "".join(name[0] for name in clip.channels[-1][-3:])
    theirs = Rotation.from_euler(order, table[:, -3:], degrees=True)
    ours = Rotation.from_quat(clip.frames().rotations[: len(table), -1], scalar_first=True)
    if (ours * theirs.inv()).magnitude().max() > 1e-5:
        raise SystemExit(f"The two readers disagree on {path}.")


def report(path: Path) -> None:
    size = path.stat().st_size
    readers = (ae.load, read_with_peer) if size < PEER_LIMIT else (ae.load,)
    ours, *peers = best_times(*(partial(read, path) for read in readers))
    tracemalloc.start()
    ae.load(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    line = f"{size / 1e6:6.1f} MB {ours * 1e3:8.1f} ms {ours * 1e9 / size:5.1f} ms/MB"
    line += f"  peak {peak / size:.1f}× the file"
    for theirs in peers:
        check_agreement(path)
        line += f"  bvh-python {theirs * 1e3:,.0f} ms, {theirs / ours:.0f}× ours"
    print(line)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, help="measure these instead of generated files")
    parser.add_argument("--megabytes", nargs="+", type=float, default=[2, 20, 200])
    arguments = parser.parse_args()
    for path in arguments.files:
        report(path)
    with tempfile.TemporaryDirectory() as folder:
        for megabytes in [] if arguments.files else arguments.megabytes:
            write_sample(path := Path(folder, "sample.bvh"), megabytes)
            report(path)


if __name__ == "__main__":
    main()
