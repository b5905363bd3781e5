import re

import numpy as np
import pytest

import animengine as ae
from animengine.formats import limits
from tests.formats.bvh.samples import (
    FIRST_ROW_LINE,
    HIERARCHY,
    NAMES,
    OFFSETS,
    TABLE,
    assert_motion,
    load,
    rows_of,
    text_of,
    with_row,
)

CLEAN = text_of()
WORDS = " ".join(rows_of()).split()
ROW_3 = rows_of()[3]


def wrapped(rows, width):
    return [
        " ".join(row.split()[start : start + width])
        for row in rows
        for start in range(0, len(row.split()), width)
    ]


SAME_MOTION = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no last newline": CLEAN.rstrip(),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "lower-case keywords": re.sub(
        r"HIERARCHY|ROOT|JOINT|OFFSET|CHANNELS|End Site|MOTION|Frame.*:|[XYZ]", lambda m: m[0].lower(), CLEAN
    ),
    "one line": " ".join(CLEAN.split()),
    "one word a line": text_of(hierarchy="\n".join(HIERARCHY.split()) + "\n"),
    "tight braces": re.sub(r"\s*([{}])\s*", r"\1", CLEAN),
    "tabs and blank lines": CLEAN.replace(" ", " \t").replace("\n", "\t\n\n"),
    "no-break spaces": CLEAN.replace(" ", "\u00a0"),
    "title": "Root motion test, take 12\n\n" + CLEAN,
    "comments": "# made by a tool\n"
    + CLEAN.replace("{\n", "{ // open\n").replace("MOTION", "# data\nMOTION")
    + "# end\n",
    "comment among rows": with_row(3, f"# second step\n{ROW_3} // heel down"),
    "no HIERARCHY": CLEAN.removeprefix("HIERARCHY\n"),
    "header without colons": CLEAN.replace("Frames:", "Frames").replace("Frame Time:", "FrameTime "),
    "header without spaces": CLEAN.replace(": ", ":"),
    "no frame count": CLEAN.replace("Frames: 8\n", ""),
    "EndSite": CLEAN.replace("End Site", "EndSite"),
    "empty End Site": CLEAN.replace("OFFSET 0.0 18.0 0.0", ""),
    "no End Site": re.sub(r"End Site\s*\{[^}]*\}", "", CLEAN),
    "CHANNELS first": re.sub(r"(OFFSET.*)\n(\s*CHANNELS.*)", r"\2\n\1", CLEAN),
    "decimal commas": CLEAN.replace(".", ","),
    "some decimal commas": text_of([row.replace(".", ",", 4) for row in rows_of()]),
    "comma separated": text_of(rows_of(separator=",")),
    "comma and space separated": text_of(rows_of(separator=", ")),
    "semicolons": text_of([row.replace(".", ",") for row in rows_of(separator=";")]),
    "unicode minus": CLEAN.replace("-", "\u2212"),
    "exponents": text_of(rows_of(pattern="{:+.7E}")),
    "long decimals": text_of(rows_of(pattern="{:.40f}")),
    "touching columns": text_of([row.replace(" -", "-") for row in rows_of()]),
    "wrapped rows": text_of(wrapped(rows_of(), 4)),
    "wrapped anywhere": text_of(wrapped([" ".join(WORDS)], 7)),
    "one row broken": with_row(3, ROW_3.replace(" ", "\n", 1)),
    "two rows joined": CLEAN.replace(ROW_3 + "\n", ROW_3 + " "),
    "zero padding": CLEAN + "\0" * 100_000,
    "end-of-file mark": CLEAN.rstrip() + "\x1a",
    "stray bytes": CLEAN.encode() + b"\xff\xfe\xcd\xcd\n}\n",
    "binary litter": CLEAN.encode() + np.random.default_rng(0).bytes(20_000),
    "litter on the last row": CLEAN.rstrip().encode() + b"\0ab\x91c",
    "values on their own lines": CLEAN.replace(": ", ":\n"),
    "stray bytes touching": CLEAN.rstrip().encode() + b"\xcd\xcd",
}


@pytest.mark.parametrize("form", SAME_MOTION)
def test_every_way_of_writing_gives_the_same_motion_with_no_warning(form):
    character = load(SAME_MOTION[form])
    assert character.skeleton.names == NAMES
    assert character.clips[0].duration == pytest.approx(0.28)
    assert_motion(character)


def with_word(word):
    return with_row(3, " ".join([*ROW_3.split()[:7], word, *ROW_3.split()[8:]]))


REPAIRED = {
    "count too low": (text_of(frames=3), FIRST_ROW_LINE - 2),
    "count huge": (text_of(frames=10**15), FIRST_ROW_LINE - 2),
    "count zero": (text_of(frames=0), FIRST_ROW_LINE - 2),
    "count wrong and wrapped": (text_of(wrapped(rows_of(), 9), frames=9), FIRST_ROW_LINE - 2),
    "cut off": (CLEAN + "1.0 2.0 3.", FIRST_ROW_LINE + 8),
    "cut off at a sign": (CLEAN + "1.0 2.0 -", FIRST_ROW_LINE + 8),
    "cut off in an exponent": (CLEAN + "1.0 2.0e-", FIRST_ROW_LINE + 8),
    "cut off and wrapped": (text_of(wrapped([*rows_of(), "1 2 3 4 5 6"], 4)), FIRST_ROW_LINE + 32),
    "extra columns": (text_of([row + " 7 8" for row in rows_of()]), FIRST_ROW_LINE),
    "twice the columns": (text_of([f"{row} {ROW_3}" for row in rows_of()]), FIRST_ROW_LINE),
    "one long row": (with_row(3, ROW_3 + " 5"), FIRST_ROW_LINE + 3),
    "frame numbers": (text_of([f"{n} {row}" for n, row in enumerate(rows_of(), 1)]), FIRST_ROW_LINE),
    "row lacks its first value": (with_row(3, ROW_3.split(" ", 1)[1]), FIRST_ROW_LINE + 3),
    "footer": (CLEAN + "Exported by a trial version\n", FIRST_ROW_LINE + 8),
    **{
        word: (with_word(word), FIRST_ROW_LINE + 3)
        for word in ("NaN", "-nan(ind)", "-1.#IND00", "1.#QNAN", "inf", "-Infinity", "1e300")
    },
}


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("form", REPAIRED)
def test_repairs_restore_the_motion_and_name_the_line(form, newline):
    text, line = REPAIRED[form]
    with pytest.warns(ae.FormatWarning) as caught:
        character = load(text.replace("\n", newline))
    assert_motion(character)
    assert character.repairs == tuple(str(each.message) for each in caught)
    assert re.match(rf"take\.bvh, lines? {line}\b", character.repairs[0])
    with pytest.raises(ae.FormatError, match=rf"lines? {line}\b"):
        load(text, strict=True)


def test_a_short_row_and_a_long_one_do_not_shift_the_rows_between():
    rows = rows_of()
    rows[2], rows[5] = rows[2].rsplit(" ", 1)[0], rows[5] + " 1"
    with pytest.warns(ae.FormatWarning):
        assert_motion(load(text_of(rows)))


def test_a_gap_is_filled_the_short_way_round():
    table = TABLE.copy()
    table[:, 5] = 168 + 4 * np.arange(8)
    written = table.copy()
    written[4:, 5] -= 360
    written[4:, 9:12] = written[4:, 9:12] * [1, -1, 1] + 180  # The other triple of the same rotation.
    written[3] = np.nan
    with pytest.warns(ae.FormatWarning):
        assert_motion(load(text_of(rows_of(written))), table)


def test_gaps_at_the_ends_hold_the_nearest_value():
    written, table = TABLE.copy(), TABLE.copy()
    written[0, 1] = written[-1, 4] = np.nan
    table[0, 1], table[-1, 4] = table[1, 1], table[-2, 4]
    with pytest.warns(ae.FormatWarning):
        assert_motion(load(text_of(rows_of(written))), table)


def test_a_frame_time_of_zero_becomes_thirty_frames_a_second():
    with pytest.warns(ae.FormatWarning, match=f"line {FIRST_ROW_LINE - 1}: the frame time is zero"):
        assert load(text_of(frame_time="0.000")).clips[0].duration == pytest.approx(7 / 30)


def test_thousands_separators():
    table = TABLE + np.eye(15)[0] * 1200
    text = text_of(rows_of(table, "{:,.4f}"))
    assert_motion(load(text), table)
    assert_motion(load(text.translate(str.maketrans(",.", ".,"))), table)


@pytest.mark.parametrize(
    "name",
    [
        "Bip01 L Thigh",
        "rig:Leg_1.L",
        "左足",
        "Нога",
        "Bone #2",
        "a//b",
        "Bone{1}",
        "End",
        "OFFSET",
        "MOTION",
        "Spine",
        "12",
    ],
)
def test_names_are_kept(name):
    character = load(CLEAN.replace("JOINT Leg", f"JOINT {name} "))
    assert character.skeleton.names == ("Hips", "Spine", name, "Foot")
    assert_motion(character)


@pytest.mark.parametrize(("name", "encoding"), [("Tête", "cp1252"), ("センター", "cp932"), ("左足", "cp932")])
def test_a_guessed_code_page_is_reported(name, encoding):
    with pytest.warns(ae.FormatWarning, match=f"line 15: .*{encoding}"):
        assert load(CLEAN.replace("Leg", name).encode(encoding)).skeleton.names[2] == name


def test_a_code_page_can_be_given():
    data = CLEAN.replace("Leg", "Нога").encode("cp1251")
    assert load(data, encoding="cp1251").skeleton.names[2] == "Нога"
    with pytest.raises(ae.FormatError, match="line 15: expected text in utf-8"):
        load(data, encoding="utf-8")


@pytest.mark.parametrize("title", ["End Site Toe tip", "End Toe tip"])
def test_named_end_sites(title):
    sites = load(CLEAN.replace("      End Site", title)).skeleton.end_sites
    assert sites == ((1, (0, 18, 0), ""), (3, (0, 0, 15), "Toe tip"))


def test_an_end_site_with_channels_takes_up_its_columns():
    hierarchy = HIERARCHY.replace("18.0 0.0", "18.0 0.0 CHANNELS 1 Xrotation")
    assert_motion(load(text_of(rows_of(np.insert(TABLE, 9, 5, axis=1)), hierarchy=hierarchy)))


@pytest.mark.parametrize("motion", ["", "MOTION\n", "MOTION\nFrames: 0\nFrame Time: 0\n", "\x1a"])
def test_a_hierarchy_with_no_motion_stands_at_rest(motion):
    clip = load(HIERARCHY + motion).clips[0]
    assert clip.duration == 0
    np.testing.assert_allclose(clip.sample(0).translations, OFFSETS)


def test_several_roots_and_odd_channels():
    character = load(
        """HIERARCHY
        ROOT a { OFFSET 1 2 3 CHANNELS 3 Zrotation Yposition Xscale
            JOINT b { OFFSET 1 0 0 CHANNELS 0 JOINT c { OFFSET 0 1 0 } } }
        ROOT d { OFFSET 0 0 0 CHANNELS 3 Zrotation Xrotation Zrotation JOINT e { OFFSET 1 0 0 } }
        MOTION Frames: 1 Frame Time: 1
        90 7 2  90 90 90"""
    )
    assert character.skeleton.parents.tolist() == [-1, 0, 1, -1, 3]
    expected = [[1, 7, 3], [1, 9, 3], [0, 9, 3], [0, 0, 0], [0, 0, 1]]
    np.testing.assert_allclose(character.clips[0].sample(0).world_positions(), expected, atol=1e-6)


def sliding(value):
    joint = "OFFSET 0 10 0 CHANNELS 1 Yposition"
    hierarchy = f"ROOT a {{ {joint} JOINT b {{ {joint} JOINT c {{ {joint} }} }} }}"
    return f"{hierarchy} MOTION Frame Time: 1\n3 {value} {value}"


def heights(character):
    return character.clips[0].sample(0).translations[:, 1].tolist()


def test_positions_replace_offsets_unless_that_collapses_the_bones():
    assert heights(load(sliding(8))) == [3, 8, 8]
    with pytest.warns(ae.FormatWarning, match="added"):
        assert heights(load(sliding(0.5))) == [13, 10.5, 10.5]
    assert heights(load(sliding(0.5), positions="replace")) == [3, 0.5, 0.5]
    assert heights(load(sliding(8), positions="add")) == [13, 18, 18]
    assert heights(load(sliding(8), positions="ignore")) == [3, 10, 10]


@pytest.mark.filterwarnings("ignore::animengine.FormatWarning")
@pytest.mark.parametrize(("placed", "length"), [(2, 0), (10, 1)])
def test_zero_positions_on_a_part_of_the_rig_are_added_only_if_there_are_many(placed, length):
    joints = "JOINT a { OFFSET 0 1 0 CHANNELS 1 Yposition }\n" * placed + "JOINT b { OFFSET 0 1 0 }\n" * 20
    assert (
        heights(load(f"ROOT r {{ OFFSET 0 0 0 {joints} }} MOTION Frame Time: 1\n{'0 ' * placed}"))[1]
        == length
    )


def test_no_root_is_taken_for_a_title():
    assert load("\ufeffROOT a { OFFSET 0 0 0 }\nROOT b { OFFSET 0 0 0 }").skeleton.names == ("a", "b")


REFUSED = {
    "channel": (CLEAN.replace("3 Yrot", "3 Wrot"), "line 9: .*'Wrotation'"),
    "too few channels": (CLEAN.replace("3 Yrot", "4 Yrot"), "line 10: expected 4 channels.*'End'"),
    "too many channels": (CLEAN.replace("3 Yrot", "2 Yrot"), "line 9: .*'Zrotation'"),
    "repeated channel": (CLEAN.replace("Yposition", "Xposition"), "line 5: expected Xposition only once"),
    "offset": (CLEAN.replace("-5.0 0.0", "five 0.0"), "line 17: .*'five'"),
    "infinite offset": (CLEAN.replace("-5.0 0.0", "1e999 0.0"), "line 17: .*'1e999'"),
    "no offset": (
        CLEAN.replace("OFFSET 9.0 -5.0 0.0", ""),
        "line 28: expected an OFFSET for the joint 'Leg'",
    ),
    "no opening brace": (CLEAN.replace("Leg\n  {", "Leg\n"), "line 17: expected '{', found 'OFFSET'"),
    "no closing brace": (CLEAN.replace("}\nMOTION", "MOTION"), "closes the joint 'Hips' of line 2"),
    "cut off in the hierarchy": (CLEAN[: CLEAN.index("JOINT Foot")], "closes the joint 'Leg' of line 15"),
    "frame time": (text_of(frame_time="fast"), f"line {FIRST_ROW_LINE - 1}: .*'fast'"),
    "negative frame time": (text_of(frame_time="-1"), "expected a frame time"),
    "word": (with_word("abc"), f"line {FIRST_ROW_LINE + 3}: expected a number, found 'abc'"),
    "two points": (with_word("1.2.3"), "'1.2.3'"),
    "short rows": (text_of(rows_of(TABLE[:, :13])), f"line {FIRST_ROW_LINE}: expected 15 values.* 13"),
    "rows a third as long": (text_of(rows_of(TABLE[:6, :5]), frames=6), "expected 15 values.* 5"),
    "NaN throughout": (text_of(rows_of(TABLE + np.array([np.nan] + [0] * 14))), "8 of 8 rows"),
    "damage in wrapped rows": (text_of(wrapped(with_word("").splitlines()[-8:], 4)), "expected 15 values"),
    "two files": (CLEAN + CLEAN, f"line {FIRST_ROW_LINE + 8}: .*joined"),
    "word after a brace": (CLEAN.replace("Leg\n  {", "Leg { what"), "line 15: .*'what'"),
    "long name": (CLEAN.replace("Leg", "L" + " " * 100_000 + "g"), "line 15: .*1,000 characters"),
    "prose": ("Dear reader,\n", "line 1: expected HIERARCHY.*'Dear'"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_refusals_name_the_file_the_line_and_the_cause(form):
    text, message = REFUSED[form]
    with pytest.raises(ae.FormatError, match=rf"^take\.bvh, .*{message}"):
        load(text)


def chain(depth):
    joints = "JOINT j { OFFSET 0 1 0 CHANNELS 1 Yrotation\n" * depth
    return f"{joints.replace('JOINT', 'ROOT', 1)}{'}' * depth}\nMOTION\nFrame Time: 1\n{'5 ' * depth}\n"


def test_a_chain_three_thousand_deep_loads_and_saves(tmp_path):
    ae.save(load(chain(3000)), tmp_path / "chain.bvh")
    tip = ae.load(tmp_path / "chain.bvh").clips[0].sample(0).world_positions()[-1]
    np.testing.assert_allclose(tip, [0, 3000, 0], atol=1e-3)


@pytest.mark.parametrize(
    ("limit", "value", "what"),
    [
        ("MAX_DEPTH", 2, "chain"),
        ("MAX_JOINTS", 3, "joints"),
        ("MAX_CLIP_KEYS", 31, "keys"),
        ("MAX_FILE_BYTES", 99, "bytes"),
    ],
)
def test_limits(monkeypatch, limit, value, what):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(ae.FormatError, match=f"at most {value} .*{what}"):
        load(CLEAN)


def test_a_small_file_cannot_expand_to_a_huge_clip():
    joints = "JOINT j { OFFSET 0 1 0 }\n" * 2000
    with pytest.raises(ae.FormatError, match="keys"):
        load(f"ROOT a {{ CHANNELS 1 Xrotation {joints} }} MOTION Frame Time: 1" + "\n0" * 10_000)


def test_a_long_clip_is_right_across_the_pieces_that_it_is_read_in():
    table = np.random.default_rng(2).uniform(-180, 180, (5000, 15)).round(4)
    assert_motion(load(text_of(rows_of(table), frames=5000)), table)
