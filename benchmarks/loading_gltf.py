"""Time and memory of `ae.load` on GLB files of growing size.

    python benchmarks/loading_gltf.py [--megabytes 2 20 200]

Half of each file is a skinned mesh and half is clips. Times are CPU time, the best of three runs. Memory is
the peak that tracemalloc sees, NumPy's included.
"""

import argparse
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

import animengine as ae

JOINTS, FRAMES = 60, 1000  # Such a clip takes about a megabyte.
BYTES_A_VERTEX = 68  # Position, normal, joints, weights and two triangles.


def write_sample(path: Path, megabytes: float) -> None:
    rng, count = np.random.default_rng(0), round(megabytes * 1e6 / 2 / BYTES_A_VERTEX)
    skeleton = ae.Skeleton(
        map(str, range(JOINTS)), np.arange(JOINTS) - 1, rng.random((JOINTS, 3)), up="y", unit=1
    )
    mesh = ae.Mesh(
        rng.random((count, 3)),
        (np.arange(2 * count)[:, None] // 2 + np.arange(3)) % count,
        joints=(rng.integers(JOINTS, size=(count, 1)) + np.arange(4)) % JOINTS,
        weights=rng.uniform(0.1, 1, (count, 4)),
        inverse_binds=np.linalg.inv(skeleton.rest.world_matrices()),
    )
    clip = ae.Clip.from_frames(skeleton, rng.normal(size=(FRAMES, JOINTS, 4)), frame_time=1 / 32)
    ae.save(ae.Character(skeleton, mesh=mesh, clips=[clip] * max(round(megabytes / 2), 1)), path)


def report(path: Path) -> None:
    size, times = path.stat().st_size, []
    for _ in range(3):
        start = time.process_time()
        ae.load(path)
        times.append(time.process_time() - start)
    tracemalloc.start()
    ae.load(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    speed = f"{min(times):6.2f} s {min(times) * 1e9 / size:5.1f} ms/MB"
    print(f"{size / 1e6:6.1f} MB {speed}  peak {peak / size:.1f}× the file")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--megabytes", nargs="+", type=float, default=[2, 20, 200])
    with tempfile.TemporaryDirectory() as folder:
        for megabytes in parser.parse_args().megabytes:
            write_sample(path := Path(folder, "sample.glb"), megabytes)
            report(path)


if __name__ == "__main__":
    main()
