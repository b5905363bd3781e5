"""A crowd that mills about: each member has its own clip, pace and colour, and changes its mind."""

import argparse

import moderngl
import numpy as np
import pyglet

import animengine as ae

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file", nargs="?", help="a humanoid to use in place of the built-in one")
parser.add_argument("--count", type=int, default=100, help="how many members")
parser.add_argument("--output", help="write a few seconds to this picture or film")
args = parser.parse_args()

hero = ae.builtin_character()
clips = [hero.clips[name] for name in ("walk", "run", "idle", "wave")]
if args.file:
    hero = ae.load(args.file)
    hero = hero if hero.mesh else ae.add_body(hero)
    clips = [ae.retarget(clip, hero) for clip in clips]
hero = ae.edit.change_up(hero.replace(clips=clips), "y")
height = float(np.ptp(ae.skin(hero, hero.clips["idle"].sample(0))[:, 1]))
radius = 0.55 * height * args.count**0.5

rng = np.random.default_rng(1)
crowd = ae.Crowd(hero, args.count, root_motion=True)
crowd.clips = rng.choice(len(clips), args.count, p=(0.6, 0.15, 0.15, 0.1))
crowd.times = rng.uniform(0, 3, args.count)
crowd.speeds = rng.uniform(0.85, 1.15, args.count)
crowd.positions = rng.uniform(-radius, radius, (args.count, 3)) * (1, 0, 1)
crowd.headings = rng.uniform(-np.pi, np.pi, args.count)
crowd.tints = rng.uniform(0.55, 1.0, (args.count, 3))
camera = ae.Camera(target=(0, 0.3 * height, 0), distance=3 * radius + 3 * height, pitch=0.4)


def frame(dt: float) -> tuple[ae.Scene, ae.Camera]:
    for clip in hero.clips.names:
        crowd.cross_fade(rng.random(args.count) < 0.03 * dt, clip, duration=0.4)
    # Those who stray turn back towards the middle.
    x, _, z = crowd.positions.T
    crowd.headings += 1.5 * dt * (np.hypot(x, z) > radius) * np.sin(np.arctan2(-x, -z) - crowd.headings)
    crowd.update(dt)
    scene = ae.Scene(tile=height / 2)
    scene.add_crowd(crowd, method="dqs")
    return scene, camera


if args.output:
    ae.record((frame(1 / 30) for _ in range(60)), args.output)
else:
    window = pyglet.window.Window(1280, 720, "Crowd", resizable=True)
    renderer = ae.Renderer(context=moderngl.create_context())
    window.push_handlers(on_refresh=lambda dt: renderer.draw(*frame(dt)))
    pyglet.app.run()
