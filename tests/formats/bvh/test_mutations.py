from tests.formats.bvh.samples import rows_of, text_of
from tests.formats.mutations import count_survivors

SAMPLES = [
    text_of().encode(),
    text_of().replace(".", ",").encode(),
    text_of([row.replace(" ", "\n", 2) for row in rows_of()]).encode(),
    b"ROOT a { OFFSET 1 2 3 CHANNELS 2 Xposition Yscale }\nMOTION\nFrames: 2\nFrame Time: 1\n1 2\n3 4\n",
]


def test_damaged_files_load_or_are_refused():
    assert 100 < count_survivors(SAMPLES, "take.bvh", 800) < 700
