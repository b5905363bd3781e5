import pytest

import animengine as ae

MIX_UPS = {
    "Expected a Clip.*not Character": [lambda hero: ae.retarget(hero, hero), ae.make_cycle],
    "Expected a Character.*not str": [
        lambda hero: ae.retarget(hero.clips[0], "hero.glb"),
        lambda hero: ae.Animator("hero.glb"),
        lambda hero: ae.Crowd("hero.glb", 2),
    ],
    "name or the index": [lambda hero: ae.Crowd(hero, 2).cross_fade(0, hero.clips[0])],
    "clip or the name of one": [lambda hero: ae.Animator(hero).add_state("walk", hero)],
}


@pytest.mark.parametrize(("message", "call"), [(key, call) for key in MIX_UPS for call in MIX_UPS[key]])
def test_a_mix_up_is_named(mannequin, message, call):
    with pytest.raises(TypeError, match=message):
        call(mannequin)


def test_a_bare_mesh_is_sent_to_be_rigged(mannequin):
    mesh = ae.Mesh(mannequin.mesh.positions, mannequin.mesh.faces)
    statue = ae.Character(ae.Skeleton(["statue"], [-1], [[0, 0, 0]]), mesh=mesh)
    with pytest.raises(ValueError, match=r"no skeleton.*animengine\.rig"):
        ae.retarget(mannequin.clips[0], statue)
