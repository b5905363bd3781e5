"""Animations as tracks."""

import re
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats, Ints, read_only
from animengine.animation.clip import Clip
from animengine.animation.skeleton import Skeleton
from animengine.animation.tracks import Track, unchecked_track
from animengine.formats.gltf import limits
from animengine.formats.gltf.accessors import Accessor
from animengine.formats.gltf.document import Document
from animengine.formats.gltf.elements import Element
from animengine.formats.gltf.instances import Morphs
from animengine.formats.gltf.nodes import Joints
from animengine.formats.gltf.spec import FROM_XYZW, INTERPOLATIONS, PATHS
from animengine.formats.limits import MAX_CLIP_KEYS

# What KHR_animation_pointer can name that moves a character: a node's property, or one of its morph weights.
_POINTER = re.compile(r"/nodes/(\d{1,9})/(?:(translation|rotation|scale|weights)|weights/(\d{1,9}))")
_TYPES = {"translation": "VEC3", "rotation": "VEC4", "scale": "VEC3", "morph_weights": "SCALAR"}


class Channel(NamedTuple):
    node: int
    path: str  # As in a `Track`.
    weights: range  # The morph weights that it drives, if any.
    sampler: Element
    times: Accessor
    values: Accessor


class _KeyTimes(NamedTuple):
    ascending: Floats
    order: Ints | None  # What sorted them, if the file had them out of order.


class Animation(NamedTuple):
    element: Element
    channels: list[Channel]
    others: list[Accessor]  # The key times of channels that move no part of the character.


def list_animations(document: Document, morphs: Morphs) -> list[Animation]:
    """What each animation drives. No key is read yet, so a file that asks for too many is refused cheaply."""
    animations = []
    inputs: dict[int, Accessor] = {}  # Most of an animation's channels share their key times.
    for element in document.all("animations"):
        samplers, animation = element.children("samplers"), Animation(element, [], [])
        for channel in element.children("channels"):
            if (index := channel.integer("sampler")) >= len(samplers):
                raise channel.unexpected("sampler", f"an index into the {len(samplers)} samplers")
            sampler = samplers[index]
            if (index := sampler.integer("input")) not in inputs:
                inputs[index] = Accessor.at(document, sampler, "input", "SCALAR")
            times = inputs[index]
            target = _target(document, channel.child("target"), morphs)
            if times.count == 0:
                document.warn(sampler, "there are no keys, so the channel was left out")
            elif target is None:
                animation.others.append(times)
            else:
                values = Accessor.at(document, sampler, "output", _TYPES[target[1]])
                animation.channels.append(Channel(*target, sampler, times, values))
                document.spend(times.count + values.count * values.width, sampler)
        animations.append(animation)
    return animations


def _target(document: Document, target: Element, morphs: Morphs) -> tuple[int, str, range] | None:
    path, only = target.text("path"), None
    pointer = target.extension("KHR_animation_pointer") if path == "pointer" else target
    if path == "pointer" and (match := _POINTER.fullmatch(pointer.text("pointer", ""))):
        node, path, only = int(match[1]), match[2] or "weights", match[3]
        if node >= len(document.all("nodes")):
            raise pointer.unexpected("pointer", f"one of the {len(document.all('nodes'))} nodes")
    elif path not in PATHS:
        document.warn(target, "only the motion of nodes and morph weights is played; this channel is not")
        return None
    elif target.has("node"):
        node = document.follow(target, "node", "nodes").index
    else:
        return None  # The specification says to ignore it.
    weights = morphs.of_node.get(node, range(0))
    weights = weights if only is None else weights[int(only) : int(only) + 1]
    return None if path == "weights" and not weights else (node, PATHS[path], weights)


def read_tracks(document: Document, animation: Animation, joints: Joints) -> list[Track]:
    """The tracks of the channels whose nodes are part of the character."""
    tracks: dict[tuple[int, str], Track] = {}
    others = list(animation.others)
    key_times: dict[Accessor, _KeyTimes] = {}
    for channel in animation.channels:
        if channel.path == "morph_weights":
            target = channel.weights.start
        elif channel.node in joints.of_node:
            target = joints.of_node[channel.node]
        else:
            others.append(channel.times)
            continue
        if channel.times not in key_times:
            key_times[channel.times] = _key_times(channel.times)
        tracks[target, channel.path] = _track(document, channel, key_times[channel.times], target, joints)

    # A channel that was left out may be the longest. A track that holds still then keeps the duration.
    end = max((float(times.finite().max()) for times in dict.fromkeys(others)), default=0.0)
    if end > max((track.times[-1] for track in tracks.values()), default=0.0):
        free = next((joint for joint in range(len(joints.names)) if (joint, "scale") not in tracks), None)
        if free is not None:
            tracks[free, "scale"] = Track(free, "scale", np.array([end]), joints.rest[free][None, 7:])
    return list(tracks.values())


def _key_times(accessor: Accessor) -> _KeyTimes:
    times = accessor.finite()[:, 0]
    order = np.argsort(times, kind="stable") if (times[1:] < times[:-1]).any() else None
    return _KeyTimes(read_only(times if order is None else times[order]), order)


def _track(document: Document, channel: Channel, times: _KeyTimes, target: int, joints: Joints) -> Track:
    sampler, path, keys = channel.sampler, channel.path, channel.times.count
    interpolation = INTERPOLATIONS[sampler.choice("interpolation", INTERPOLATIONS, "LINEAR")]
    rows = 3 if interpolation == "cubic" else 1  # The slope into a key, its value, and the slope out of it.
    count = keys * rows * (len(channel.weights) if path == "morph_weights" else 1)
    if channel.values.count != count:
        raise channel.values.element.unexpected("count", f"{count:,} for the {keys:,} keys of {sampler.path}")
    data = channel.values.finite(fractions=path == "rotation").reshape(keys, rows, -1)
    if times.order is not None:
        document.warn(sampler, "the keys were out of order and were sorted by time")
        data = data[times.order]
    if path == "rotation":
        data = data.take(FROM_XYZW, axis=-1)
        _mend_rotations(document, sampler, data[:, rows // 2], joints.rest[target][3:7])
    tangents = data[:, ::2] if interpolation == "cubic" else None
    return unchecked_track(target, path, times.ascending, data[:, rows // 2], interpolation, tangents)


def _mend_rotations(document: Document, sampler: Element, keys: Floats, rest: Floats) -> None:
    """Replace, in place, each zero quaternion by the last real one before it, or else the first."""
    real = keys.any(axis=1)
    if not real.all():
        document.warn(sampler, "rotation keys of (0, 0, 0, 0) were replaced by their neighbours")
        source = np.maximum.accumulate(np.where(real, np.arange(len(keys)), real.argmax()))
        keys[:] = keys[source] if real.any() else rest / np.abs(rest).max()


def make_clip(document: Document, animation: Element, tracks: list[Track], skeleton: Skeleton) -> Clip:
    # Evenly spaced tracks are turned into frames, each of which holds every morph weight.
    document.spend(
        max((len(each.times) for each in tracks), default=0) * len(skeleton.morph_names), animation
    )
    clip = Clip.from_tracks(skeleton, tracks, name=animation.name(f"animation_{animation.index}"))
    what = f"frames × joints in a clip of {clip.duration:.6g} s"
    limits.require(animation, clip.frame_count * len(skeleton), MAX_CLIP_KEYS, what)
    return clip
