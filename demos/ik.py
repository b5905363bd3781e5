"""Inverse kinematics: a hand and the head follow a ball, and a tentacle reaches too.

Move the mouse to move the ball.
"""

import argparse
import math

import moderngl
import numpy as np
import pyglet
import trimesh

import animengine as ae
from animengine.math.transform import transform_points

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file", nargs="?", help="a humanoid to use in place of the built-in one")
parser.add_argument("--output", help="write a scripted run to this picture or film")
args = parser.parse_args()
hero = ae.load(args.file) if args.file else ae.builtin_character()
hero = hero if hero.mesh else ae.add_body(hero)

# The animator stands any character upright in metres, and knows its joints by the names of body parts.
animator = ae.Animator(hero, height=1.75)
animator.add_state("idle", ae.builtin_character().clips["idle"])
to_file = np.linalg.inv(animator.transform)  # Pose operations work in the file's units and axes.
arm = [animator.joint(f"left_{part}") for part in ("upper_arm", "lower_arm", "hand")]
elbow_pole = transform_points(to_file, (1.0, 0.3, -1.0))

links = range(12)
tentacle = ae.Skeleton(
    map(str, links), [n - 1 for n in links], [(0, 0.16, 0) if n else (1.5, 0, 0) for n in links]
)
ball = trimesh.creation.icosphere(2, radius=0.06)


def frame(dt: float, target: tuple[float, float, float]) -> tuple[ae.Scene, ae.Camera]:
    animator.look_at(target)
    animator.update(dt)
    pose = ae.poses.two_bone_ik(
        animator.pose,
        arm[0],
        arm[1],
        arm[2],
        transform_points(to_file, np.subtract(target, (0.12, 0.06, 0.06))),  # The wrist stops short of it.
        pole=elbow_pole,
        softness=0.05,
        keep_end_rotation=False,
    )
    scene = ae.Scene()
    scene.add(hero, pose, transform=animator.transform)
    scene.add_skeleton(ae.poses.chain_ik(tentacle.rest, 0, links[-1], target))
    scene.add_prop(
        ball, transform=trimesh.transformations.translation_matrix(target), color=(0.95, 0.3, 0.25)
    )
    return scene, ae.Camera(target=(0.6, 0.95, 0), distance=5, yaw=0.1)


def follow(x: float, y: float, *_: float) -> None:
    pointer[:] = 0.6 + 2.6 * (x - window.width / 2) / window.height, max(2.6 * y / window.height - 0.35, 0.06)


if args.output:
    circle = [(0.55 + 0.3 * math.cos(n / 12), 1.3 + 0.4 * math.sin(n / 12), 0.35) for n in range(90)]
    ae.record((frame(1 / 30, target) for target in circle), args.output)
else:
    window, pointer = pyglet.window.Window(caption="ik", resizable=True), [0.6, 1.4]
    renderer = ae.Renderer(context=moderngl.create_context())
    window.push_handlers(
        on_mouse_motion=follow,
        on_refresh=lambda dt: renderer.draw(*frame(dt, (pointer[0], pointer[1], 0.35))),
    )
    pyglet.app.run()
