import numpy as np
import pytest
from scipy.spatial import KDTree

from animengine.rigging.body import add_body
from animengine.skinning.methods import skin
from animengine.workflows.builtin import builtin_character


def test_one_character_holds_every_clip_with_the_walk_first():
    hero = builtin_character()
    assert (hero.name, hero.skeleton.up, hero.skeleton.unit, hero.repairs) == ("mannequin", "+y", 1.0, ())
    assert hero.clips.names == ("walk", "run", "idle", "jump", "wave", "range_of_motion")
    assert all(clip.skeleton is hero.skeleton for clip in hero.clips)


def test_it_is_built_once():
    assert builtin_character() is builtin_character()


def test_the_body_stands_on_the_floor_and_is_1_75_metres_tall():
    hero = builtin_character()
    heights = skin(hero, hero.skeleton.rest)[:, 1]
    assert heights.min() == pytest.approx(0, abs=0.005)
    assert heights.max() == pytest.approx(1.75, abs=0.02)


def test_the_walking_body_neither_floats_nor_sinks():
    hero = builtin_character()
    walk = hero.clips["walk"]
    lowest = [skin(hero, walk.sample(time))[:, 1].min() for time in walk.times[::2]]
    np.testing.assert_allclose(lowest, 0, atol=0.005)


def test_the_stored_body_is_what_add_body_makes():
    stored, made = builtin_character().mesh, add_body(builtin_character()).mesh
    np.testing.assert_allclose(stored.inverse_binds, made.inverse_binds, atol=1e-6)
    # Rounding may place the vertices differently on another processor, so compare the surfaces.
    nearest = KDTree(made.positions).query(stored.positions)[1]
    gaps = ((stored.positions - made.positions[nearest]) * made.normals[nearest]).sum(axis=1)
    assert np.quantile(np.abs(gaps), 0.99) < 0.002
    for joint in range(len(stored.inverse_binds)):
        assert np.abs(stored.weight_of(joint) - made.weight_of(joint)[nearest]).mean() < 0.003
