"""Time the motion-matching search beside NumPy's brute force, and check that the two agree.

    python benchmarks/matching.py [FILE ...] [--mirror]

With no files, the motion is ten minutes of the built-in gaits, wandering at changing speeds. The queries are
those that the matcher makes while it is steered at random. Times are CPU times, the best of several rounds.
"""

import argparse
import time

import numpy as np

import animengine as ae
from animengine.math import curve
from animengine.runtime.body import Body
from animengine.runtime.motion import Motion
from animengine.runtime.root_motion import Path, carried
from animengine.runtime.search import Search

RATE, TAKES, SECONDS = 60, 30, 20


def wandering(hero, random):
    body, times = Body(hero), np.arange(RATE * SECONDS + 1) / RATE
    gaits = [Motion(body, hero.clips[name], loop=True) for name in ("walk", "run", "walk", "run", "idle")]
    for number in range(TAKES):
        gait = gaits[number % len(gaits)]
        pace, spin = curve.natural_spline(random.normal((1, 0), (0.15, 0.6), (SECONDS + 1, 2)))(times).T
        headings = np.cumsum(spin) / RATE * bool(gait.velocity)
        path = Path(np.cumsum(gait.velocity * pace * np.exp(1j * headings)) / RATE, headings)
        poses = carried(body, gait.clip.sample(np.cumsum(pace) / RATE, loop=True), path)
        yield ae.Clip.from_poses(poses, frame_time=1 / RATE, name=gait.name)


def queries_of(matcher, random):
    search, asked = matcher._database.search, []
    search.nearest = lambda query: asked.append(query) or Search.nearest(search, query)
    for _ in range(20):
        matcher.steer(random.normal(0, 2, 3) * (random.random() > 0.2))
        matcher.update(1.0)
    del search.nearest
    return asked


def best_time(work, query, rounds):
    best = np.inf
    for _ in range(rounds):
        start = time.thread_time()
        work(query)
        best = min(best, time.thread_time() - start)
    return best


def report(what, search, queries):
    rows = search.rows.astype(np.float64)

    def brute_force(query):
        gaps = rows - query
        return np.einsum("ij,ij->i", gaps, gaps).argmin()

    if wrong := sum(search.nearest(query)[0] != brute_force(query) for query in queries):
        raise SystemExit(f"{what}: {wrong} of {len(queries)} searches differ from brute force.")
    ours = 1e3 * np.array([best_time(search.nearest, query, 7) for query in queries])
    print(
        f"{what}, {len(rows):,} rows, {len(queries)} queries: median {np.median(ours):.3f} ms, "
        f"slowest {ours.max():.3f} ms; brute force {1e3 * best_time(brute_force, queries[0], 20):.2f} ms"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--mirror", action="store_true")
    args, hero, random = parser.parse_args(), ae.builtin_character(), np.random.default_rng(0)
    clips = [clip for path in args.files for clip in ae.load(path).clips] or list(wandering(hero, random))
    start = time.process_time()
    matcher = ae.MotionMatcher(hero, clips, mirror=args.mirror)
    print(f"{matcher}, built in {time.process_time() - start:.1f} s")
    search = matcher._database.search
    report("Motion", search, queries_of(matcher, random))
    noise = random.normal(size=search.rows.shape)
    report("Noise, where nothing can be skipped", Search(noise), random.normal(size=(20, noise.shape[1])))


if __name__ == "__main__":
    main()
