"""The tube has radius 1 and length 8, and its weights change linearly from height 3 to height 5."""

import numpy as np
import pytest

import animengine as ae
from animengine.analysis.gauge import Gauge
from animengine.analysis.heat import HEAT_MAPS, heat_colors, heat_legend
from animengine.skinning.mesh import MorphTarget
from tests.rigs import about, tube

X, Y, Z = np.eye(3)
STILL = about(Y, 0)
MAPS = ["thickness", "area", "stretch", "creasing", "flipped", "distance"]
TUBE = tube()
GAUGE = Gauge(TUBE)
HEIGHTS = TUBE.mesh.positions[:, 1]
WEIGHTS = TUBE.mesh.weight_of(1)


def turned(axis, degrees, character=TUBE, **more):
    return ae.Pose(character.skeleton, **({"rotations": [STILL, about(axis, degrees)]} | more))


def everything(gauge, pose, method="lbs"):
    """For the tube's own vertices."""
    maps = [gauge.heat(name, pose, method, against="dqs")[: len(HEIGHTS)] for name in MAPS]
    return np.concatenate([*maps, [gauge.volume(pose, method)]])


def with_mesh(positions, faces, joints, weights):
    return TUBE.replace(
        mesh=ae.Mesh(positions, faces, joints=joints, weights=weights, inverse_binds=TUBE.mesh.inverse_binds)
    )


BENT = everything(GAUGE, turned(Z, 125))


@pytest.mark.parametrize("degrees", [60, 120, 180])
def test_a_twisted_tube_has_the_radius_and_volume_of_the_closed_form(degrees):
    fine = tube(rings=81, sides=96)
    gauge, pose, weights = Gauge(fine), turned(Y, degrees, fine), fine.mesh.weight_of(1)
    loss = 4 * np.sin(np.radians(degrees) / 2) ** 2
    radii = np.sqrt(np.maximum(1 - loss * weights * (1 - weights), 0))
    assert gauge.heat("collapse", pose, "lbs") == pytest.approx(1 - radii, abs=1e-4)
    assert gauge.volume(pose, "lbs") == pytest.approx(1 - loss / 6 * 2 / 8, abs=2e-3)
    assert gauge.heat("thickness", pose, "dqs") == pytest.approx(0, abs=1e-5)
    assert gauge.volume(pose, "dqs") == pytest.approx(1, abs=2e-3)
    for method in "lbs", "dqs":
        assert not gauge.heat("flipped", pose, method).any()
        assert gauge.heat("bulge", pose, method).max() < 1e-5


def test_a_bend_collapses_under_lbs_and_bulges_under_dqs():
    pose, middle = turned(Z, 140), HEIGHTS == 4
    assert GAUGE.heat("collapse", pose, "lbs")[middle].max() == pytest.approx(1 - np.cos(np.radians(70)))
    assert GAUGE.heat("thickness", pose, "dqs")[middle] == pytest.approx(0, abs=1e-5)
    # On the outside, just below the joint, DQS swings the vertex about the joint by the blended angle.
    vertex = np.linalg.norm(TUBE.mesh.positions - (1, 3.6, 0), axis=1).argmin()
    half = np.radians(70)
    angle = 2 * np.arctan2(0.3 * np.sin(half), 0.7 + 0.3 * np.cos(half))
    x, y = np.cos(angle) + 0.4 * np.sin(angle), np.sin(angle) - 0.4 * np.cos(angle)
    assert GAUGE.heat("bulge", pose, "dqs")[vertex] == pytest.approx(np.hypot(x, max(y, 0)) - 1, abs=1e-5)


def test_pulling_the_joints_apart_stretches_the_skin_between_them():
    pose, between = turned(Y, 0, translations=[(0, 0, 0), (0, 5, 0)]), abs(HEIGHTS - 4) < 0.9
    assert GAUGE.heat("area", pose, "lbs")[between] == pytest.approx(0.5, abs=1e-4)
    assert GAUGE.volume(pose, "lbs") == pytest.approx(9 / 8)
    across, along = 2 * np.sin(np.pi / 24), 0.2
    before, after = (np.array([across, up, np.hypot(across, up)]) for up in (along, 1.5 * along))
    wanted = np.linalg.norm(after - before) / np.linalg.norm(before)
    assert GAUGE.heat("stretch", pose, "lbs")[between] == pytest.approx(wanted, abs=1e-4)
    assert GAUGE.heat("creasing", pose, "lbs")[between] == pytest.approx(0, abs=1e-5)


def test_creasing_is_the_change_in_mean_curvature():
    fine = tube(rings=161, sides=192)
    waist = fine.mesh.positions[:, 1] == 4
    # The twisted skin is a hyperboloid, whose waist has this radius and this curvature along the tube.
    radius = np.cos(np.radians(30))
    along = np.sin(np.radians(30)) ** 2 / radius
    wanted = abs((1 / radius - along) / 2 - 1 / 2) * 0.01 * np.sqrt(2 * np.pi * 8)
    assert Gauge(fine).heat("creasing", turned(Y, 60, fine), "lbs")[waist] == pytest.approx(wanted, rel=0.03)


def test_only_the_inside_of_a_deep_fold_flips():
    assert not GAUGE.heat("flipped", turned(Z, 30), "lbs").any()
    flipped = TUBE.mesh.positions[GAUGE.heat("flipped", turned(Z, 140), "lbs") > 0]
    assert len(flipped) > 10
    assert (flipped[:, 0] < 0.3).all() and (abs(flipped[:, 1] - 4) <= 1.01).all()


def test_distance_is_a_share_of_the_root_of_the_area():
    pose = turned(Z, 90)
    apart = np.linalg.norm(ae.skin(TUBE, pose, method="cor") - ae.skin(TUBE, pose, method="dqs"), axis=1)
    size = np.sqrt(8 * 48 * np.sin(np.pi / 24))
    assert GAUGE.heat("distance", pose, "cor", against="dqs") == pytest.approx(apart / size, abs=1e-6)


@pytest.mark.parametrize("scale", [1, 100, 0.01, -1])
def test_place_unit_and_mirroring_change_nothing(scale):
    pose = ae.Pose(
        TUBE.skeleton,
        rotations=[about((0.6, 0, 0.8), 77), about(Z, 125)],
        translations=[(3e4, -2e4, 50), (0, 4, 0)],
        scales=[(scale,) * 3, (1, 1, 1)],
    )
    assert everything(GAUGE, pose) == pytest.approx(BENT, abs=2e-4)


def test_a_bind_space_at_another_scale_changes_nothing():
    binds = TUBE.mesh.inverse_binds @ np.diag([0.01, 0.01, 0.01, 1])
    large = TUBE.replace(mesh=TUBE.mesh.replace(positions=100 * TUBE.mesh.positions, inverse_binds=binds))
    assert everything(Gauge(large), turned(Z, 125)) == pytest.approx(BENT, abs=2e-4)


@pytest.mark.parametrize("method", ["lbs", "dqs"])
@pytest.mark.parametrize("scales", [(2, 2, 2), (1.5, 0.7, 3), (0, 0, 0)])
def test_a_scaled_joint_is_no_artifact(method, scales):
    values = everything(GAUGE, turned(Y, 0, scales=[(1, 1, 1), scales]), method)
    assert values[:-1] == pytest.approx(0, abs=1e-3)
    assert values[-1] == pytest.approx(1, abs=1e-5)


def test_a_morph_is_no_artifact():
    skeleton = TUBE.skeleton.replace(morph_names=["swell"], morph_weights=[0])
    swell = TUBE.mesh.positions * (1, 0, 1) * np.sin(HEIGHTS)[:, None] ** 2
    mesh = TUBE.mesh.replace(morph_targets=[MorphTarget(0, np.arange(len(swell)), swell)])
    gauge = Gauge(ae.Character(skeleton, mesh=mesh))
    for weight in 0.8, 0.3:
        values = everything(gauge, ae.Pose(skeleton, morph_weights=[weight]))
        assert values == pytest.approx([0] * (len(values) - 1) + [1], abs=1e-4)


def test_a_large_rigid_prop_dilutes_nothing():
    mesh, count = TUBE.mesh, len(HEIGHTS)
    armed = with_mesh(
        np.vstack([mesh.positions, 5 * mesh.positions + 20]),
        np.vstack([mesh.faces, mesh.faces + count]),
        np.vstack([mesh.joints, np.ones((count, 4))]),
        np.vstack([mesh.weights, np.tile((1, 0, 0, 0), (count, 1))]),
    )
    assert everything(Gauge(armed), turned(Z, 125)) == pytest.approx(BENT, abs=1e-6)


def test_seams_two_sided_faces_and_stray_winding_change_nothing():
    mesh = TUBE.mesh
    faces = np.vstack([mesh.faces, mesh.faces[:, ::-1]])
    faces[:50] = faces[:50, ::-1]
    source = np.concatenate([np.arange(len(HEIGHTS)), faces.ravel()])  # Each face has its own corners.
    loose = len(HEIGHTS) + np.arange(faces.size).reshape(-1, 3)
    torn = with_mesh(mesh.positions[source], loose, mesh.joints[source], mesh.weights[source])
    assert everything(Gauge(torn), turned(Z, 125)) == pytest.approx(BENT, abs=1e-6)


def test_bones_of_no_length_and_a_last_joint_with_no_tip_still_measure_from_the_axis():
    skeleton = ae.Skeleton(["a", "b", "helper"], [-1, 0, 1], [(0, 0, 0), (0, 4, 0), (0, 0, 0)])
    binds = np.vstack([TUBE.mesh.inverse_binds, np.eye(4)[None]])  # As a file gives an unused joint.
    gauge = Gauge(ae.Character(skeleton, mesh=TUBE.mesh.replace(inverse_binds=binds)))
    pose = ae.Pose(skeleton, rotations=[STILL, about(Y, 180), STILL])
    assert gauge.heat("collapse", pose, "lbs") == pytest.approx(1 - abs(1 - 2 * WEIGHTS), abs=1e-5)


def test_a_sheet_has_no_volume_but_a_tube_is_capped():
    front = (TUBE.mesh.positions[TUBE.mesh.faces][..., 2] >= 0).all(axis=1)
    sheet = Gauge(TUBE.replace(mesh=TUBE.mesh.replace(faces=TUBE.mesh.faces[front], parts=())))
    assert sheet.volume(turned(Z, 90), "lbs") is None
    assert (sheet.capacity.state, GAUGE.capacity.state) == ("open", "capped")
    assert sheet.heat("collapse", turned(Y, 180), "lbs").max() == pytest.approx(1)


@pytest.mark.parametrize("name", HEAT_MAPS)
def test_a_heat_map_has_the_colours_of_its_legend(name):
    legend = heat_legend(name)
    ends = heat_colors(name, np.array([legend.low - 9, legend.high + 9]))
    assert ends == pytest.approx(legend.colors[[0, -1]])
    colors = heat_colors(name, GAUGE.heat(name, turned(Z, 140), "dqs", joint=1))
    assert colors.shape == (len(HEIGHTS), 3)
    assert np.ptp(colors, axis=0).max() > 0.05


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="Did you mean 'collapse'"):
        GAUGE.heat("colapse", turned(Y, 0), "lbs")
    with pytest.raises(ValueError, match="one pose at a time"):
        GAUGE.volume(ae.Pose(TUBE.skeleton, scales=np.ones((3, 2, 3))), "lbs")
