"""Check that Blender plays exported glTF files as animengine does. The exit status is 1 if any differs.

    python -m venv /tmp/blender && /tmp/blender/bin/pip install "bpy==4.5.*"
    python tools/check_in_blender.py /tmp/blender/bin/python FILE_OR_FOLDER ...

bpy pins its own NumPy, so it has its own environment, in which this script runs itself for Blender's half.
Poses are compared at keys. Between them Blender blends a quaternion's components and picks its own tangents.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

TOLERANCE = 1e-4  # Of the model's size.
TIMES_PER_CLIP = 4
POSE_PROPERTIES = ("location", "rotation_quaternion", "scale")
Z_UP_TO_Y_UP = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])


def main(python: str, places: list[Path]) -> int:
    import animengine as ae

    files = [
        file for place in places for file in (sorted(place.rglob("*.gl[bt]*")) if place.is_dir() else [place])
    ]
    failed, worst = 0, 0.0
    with tempfile.TemporaryDirectory() as folder:
        times = [[key_times(clip) for clip in ae.load(file).clips] for file in files]
        Path(folder, "jobs.json").write_text(json.dumps(list(zip(map(str, files), times, strict=True))))
        subprocess.run([python, __file__, "--in-blender", folder], check=True, stdout=subprocess.DEVNULL)
        for number, file in enumerate(files):
            with np.load(Path(folder, f"{number}.npz")) as found:
                error = difference(ae.load(file), times[number], found)
            failed, worst = failed + (not error <= TOLERANCE), max(worst, error)
            print(f"{file}: {error:.1e}{'' if error <= TOLERANCE else ' DIFFERS'}")
    print(f"{len(files)} files, {failed} differ; the largest difference is {worst:.1e} of the model's size")
    return 1 if failed or not files else 0


def key_times(clip) -> list[float]:
    times = max((track.times for track in clip.tracks), key=len)
    return np.unique(times[np.linspace(0, len(times) - 1, TIMES_PER_CLIP).astype(int)]).tolist()


def difference(character, times: list[list[float]], found) -> float:
    """How far a joint or vertex is, at most, from the other program's nearest, over the model's size."""
    from scipy.spatial import KDTree

    import animengine as ae

    def points(pose) -> dict[str, np.ndarray]:
        if character.mesh is None:
            return {"joints": pose.world_positions()}
        vertices = ae.skin(character, pose, method="lbs")[np.unique(character.mesh.faces)]
        return {"joints": pose.world_positions(), "vertices": vertices}

    def gap(pose, key: str) -> float:
        pairs = [(ours, found[f"{key} {kind}"]) for kind, ours in points(pose).items()]
        return max(KDTree(a).query(b)[0].max() for pair in pairs for a, b in (pair, pair[::-1]))

    rest = character.skeleton.rest
    gaps = [gap(rest, "rest")]
    for number, clip in enumerate(character.clips):
        for time in times[number]:
            # Tracks with fewer keys than the densest are between keys here, where Blender uses nlerp.
            poses = clip.sample(time), clip.sample(time, interpolation="nlerp")
            gaps.append(min(gap(pose, f"{number} {time}") for pose in poses))
    return max(gaps) / (np.linalg.norm(np.ptp(np.vstack(list(points(rest).values())), axis=0)) or 1.0)


def in_blender(folder: Path) -> None:
    import bpy

    def animated() -> list:
        return [
            each.animation_data for each in (*bpy.data.objects, *bpy.data.shape_keys) if each.animation_data
        ]

    def stop_playing(*_) -> None:
        for owner in animated():
            owner.action = None

    for job, (file, times) in enumerate(json.loads((folder / "jobs.json").read_text())):
        bpy.ops.wm.read_factory_settings(use_empty=True)
        # The importer starts the first clip, which would overwrite the rest pose.
        bpy.app.handlers.depsgraph_update_pre.append(stop_playing)
        bpy.ops.import_scene.gltf(filepath=file, disable_bone_shape=True)
        bpy.app.handlers.depsgraph_update_pre.remove(stop_playing)
        scene = bpy.context.scene
        bones = [bone for each in scene.objects if each.pose for bone in each.pose.bones]
        rest = [(bone, key, getattr(bone, key)[:]) for bone in bones for key in POSE_PROPERTIES]
        rest += [(block, "value", block.value) for keys in bpy.data.shape_keys for block in keys.key_blocks]
        found = evaluated(bpy.context, "rest")
        # There is an action for each clip, and the last clip's is made first.
        actions = sorted(bpy.data.actions, key=lambda action: -action.session_uid)
        for number, (action, clip_times) in enumerate(zip(actions, times, strict=True)):
            stop_playing()
            for owner, key, value in rest:
                setattr(owner, key, value)
            for owner in animated():
                for strip in (strip for track in owner.nla_tracks for strip in track.strips):
                    if strip.action == action:
                        owner.action, owner.action_slot = action, strip.action_slot
            for time in clip_times:
                frame, fraction = divmod(time * scene.render.fps, 1)
                scene.frame_set(int(frame), subframe=fraction)
                found |= evaluated(bpy.context, f"{number} {time}")
        np.savez(folder / f"{job}.npz", **found)


def evaluated(context, key: str) -> dict[str, np.ndarray]:
    """Where Blender has the joints and the vertices now, in glTF's axes."""
    graph, found = context.evaluated_depsgraph_get(), {"joints": [], "vertices": []}
    for each in (original.evaluated_get(graph) for original in context.scene.objects):
        if each.type == "ARMATURE":
            kind, points = "joints", np.array([bone.head for bone in each.pose.bones])
        elif each.type == "MESH":
            kind, points = "vertices", np.empty((len(each.data.vertices), 3), np.float32)
            each.data.vertices.foreach_get("co", points.ravel())
        else:
            continue
        matrix = np.array(each.matrix_world)
        found[kind].append((points @ matrix[:3, :3].T + matrix[:3, 3]) @ Z_UP_TO_Y_UP.T)
    return {f"{key} {kind}": np.vstack(points) for kind, points in found.items() if points}


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    if sys.argv[1] == "--in-blender":
        in_blender(Path(sys.argv[2]))
    else:
        sys.exit(main(sys.argv[1], [Path(each) for each in sys.argv[2:]]))
