import numpy as np
import pytest

from animengine.rigging.contacts import foot_contacts
from animengine.rigging.humanoid import NotHumanoidError
from tests.rigging.figures import RIGS, Figure, X, Y, about, dog, wriggle


@pytest.mark.parametrize("on_the_spot", [False, True])
@pytest.mark.parametrize("rig", RIGS)
def test_contacts_are_the_walks_own_to_within_a_frame(rig, on_the_spot):
    figure = RIGS[rig]
    turns, hips, planted = figure.walk(on_the_spot=on_the_spot)
    contacts = foot_contacts(figure.clip(turns, hips - 3 * Y))  # The floor need not be at zero.
    before, after = np.roll(planted, 1, axis=0), np.roll(planted, -1, axis=0)
    sure = (before == planted) & (after == planted)
    np.testing.assert_array_equal(contacts[sure][1:-1], planted[sure][1:-1])


def test_a_raised_foot_is_not_planted_though_it_is_still():
    figure = Figure()
    turns = {"right_upper_leg": about(X, np.full(20, -70)), "right_lower_leg": about(X, 10)}
    assert (foot_contacts(figure.clip(turns, np.tile(Y, (20, 1)))) == [True, False]).all()


def test_the_top_of_a_jump_is_no_contact_but_a_platform_is():
    figure, flight = Figure(), np.linspace(0, 1, 21)
    heights = np.concatenate([np.zeros(20), 2.2 * flight * (1 - flight) + 0.4 * flight, np.full(20, 0.4)])
    contacts = foot_contacts(figure.clip({"hips": about(Y, 0 * heights)}, np.outer(1 + heights, Y)))
    assert contacts[:19].all() and not contacts[21:40].any() and contacts[42:].all()


def test_a_single_frame_stands():
    assert foot_contacts(Figure().clip({"hips": about(Y, [0])}, [Y])).tolist() == [[True, True]]


def test_a_dog_is_refused():
    with pytest.raises(NotHumanoidError):
        foot_contacts(wriggle(dog()))
