import json

import numpy as np
import pytest
from click.testing import CliRunner

import animengine as ae
from animengine.cli.retarget import retarget
from animengine.rigging import retarget as retargeting
from tests.rigging.figures import Figure

SOURCE, TARGET = Figure(unit=0.01), Figure(thigh=0.3, shin=0.24, hip_width=0.3, spine=2)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ae.save(SOURCE.character(SOURCE.walking()), "walk.bvh")
    ae.save(TARGET.character(TARGET.walking(frames=5).replace(name="own")), "dwarf.glb", body=False)
    return lambda *arguments: CliRunner().invoke(retarget, ["walk.bvh", "--onto", "dwarf.glb", *arguments])


@pytest.mark.parametrize("foot_lock", [True, False])
def test_the_file_holds_what_the_library_gives(run, foot_lock):
    result = run("-o", "out.bvh", "--clip", "0", "--foot-lock" if foot_lock else "--no-foot-lock")
    assert (result.exit_code, result.stdout) == (0, "out.bvh\n")
    expected = retargeting.retarget(ae.load("walk.bvh").clips[0], ae.load("dwarf.glb"), foot_lock=foot_lock)
    saved = ae.load("out.bvh").clips[0]
    ours, theirs = (
        clip.frames().world_positions()[:, clip.skeleton.index("left_foot")] for clip in (saved, expected)
    )
    np.testing.assert_allclose(ours, theirs, atol=1e-4)


def test_the_characters_own_clips_can_be_kept(run):
    assert run("-o", "out.glb", "--keep-clips").exit_code == 0
    assert ae.load("out.glb").clips.names == ("walk", "own")


def test_a_bad_map_leaves_no_file(run, tmp_path):
    (tmp_path / "map.json").write_text(json.dumps({"version": 1, "source_parts": {"head": "haed"}}))
    assert "Did you mean 'head'" in str(run("-o", "out.glb", "--map", "map.json").exception)
    assert not (tmp_path / "out.glb").exists()


@pytest.mark.parametrize("output", ["out.fbx", "dwarf.glb"])
def test_an_unknown_format_or_an_input_as_the_output_is_a_usage_error(run, output):
    assert run("-o", output).exit_code == 2
