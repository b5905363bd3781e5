import numpy as np
import pytest
from PIL import Image

from demos import interpolation_trails as demo


def test_the_trails_are_what_their_captions_say():
    clip, times = demo.tumbling_brick().clips[0], np.linspace(0, 1, 13)
    trails = {mode: clip.sample(times, interpolation=mode).world_positions()[:, 0] for mode in demo.MODES}
    steps = {mode: np.linalg.norm(np.diff(trail, axis=0), axis=1) for mode, trail in trails.items()}
    assert trails["slerp"] == pytest.approx(np.linspace(*trails["slerp"][[0, -1]], 13))
    for mode in "sclerp", "dlb":
        radii = np.linalg.norm(np.cross(trails[mode] - demo.ON_AXIS, demo.AXIS), axis=1)
        assert radii == pytest.approx(radii[0], abs=1e-5)
    assert steps["sclerp"] == pytest.approx(steps["sclerp"][0], rel=1e-4)
    assert steps["dlb"].max() > 1.5 * steps["dlb"].min()


@pytest.mark.usefixtures("renderer")
def test_each_pane_has_its_trail(tmp_path):
    demo.write(tmp_path / "trails.png")
    panes = np.split(np.asarray(Image.open(tmp_path / "trails.png"), dtype=float) / 255, 3, axis=1)
    for pane, (_, color) in zip(panes, demo.MODES.values(), strict=True):
        assert (np.abs(pane - color).max(axis=2) < 0.02).sum() > 300
