"""Seeded damage to a file's bytes."""

import random
import re
import warnings

import numpy as np

import animengine as ae
from tests.formats.bvh.samples import load

_WORDS = rb"{ } - . e , 0 -1 1e38 -3e38 1e999 nan 99999999999999999999 JOINT ROOT End MOTION # /".split()
_WORDS += [b"OFFSET", b"\xff", b"\x00", b"\r"]


def mutated(data, random):
    for _ in range(random.choice([1, 1, 2, 5])):
        pieces = re.split(random.choice([rb"(\s+)", rb"(\n)", rb"(?s)(.)"]), data)
        at, other = random.randrange(len(pieces)), random.choice(pieces)
        pieces[at:] = random.choice(
            [
                [word, *pieces[at + 1 :]]
                for word in (b"", other, pieces[at] * 2, random.choice(_WORDS), random.randbytes(2))
            ]
            * 3
            + [[]]
        )
        data = b"".join(pieces)
    return data


def count_survivors(samples, name, trials, seed=0):
    """How many damaged files load. Each of the others must raise a FormatError that names the file."""
    generator, loaded = random.Random(seed), 0
    for _ in range(trials):
        data = mutated(generator.choice(samples), generator)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ae.FormatWarning)
                character = load(data, name)
        except ae.FormatError as error:
            assert name in str(error)
            continue
        for clip in character.clips:
            assert np.isfinite(clip.frames().world_positions()).all()
        loaded += 1
    return loaded
