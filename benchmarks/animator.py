"""The CPU time of one frame of one animator: `update(1 / 60)`, and reading its pose."""

import time

import animengine as ae

CASES = {
    "one clip": (1.0, {}),
    "a blend of two": (1.5, {}),
    "and locked feet on uneven ground": (1.5, {"lock_feet": True, "ground": lambda x, z: 0.1 * z}),
}


def milliseconds(pace, options, frames=60, runs=20):
    animator = ae.Animator(ae.builtin_character(), **options)
    animator.add_state("move", {"idle": 0, "walk": 1, "run": 2}, by="pace")
    animator["pace"] = pace
    times = []
    for _ in range(runs):
        start = time.process_time()
        for _ in range(frames):
            animator.update(1 / 60)
            animator.pose  # noqa: B018
        times.append(time.process_time() - start)
    return 1000 * min(times) / frames


if __name__ == "__main__":
    for name, case in CASES.items():
        print(f"{name:36}{milliseconds(*case):.2f} ms")
