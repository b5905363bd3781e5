"""From a skeleton to a skinned mesh: pose it, sculpt around it, mesh the sculpture, weigh the vertices."""

from dataclasses import replace

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.geometry.implicit import Field
from animengine.geometry.isosurface import isosurface
from animengine.geometry.remesh import remesh
from animengine.math import transform
from animengine.rigging.body.creature import sculpt_creature
from animengine.rigging.body.figure import sculpt_figure
from animengine.rigging.body.sculpture import Sculpture
from animengine.rigging.body.weights import skin_weights
from animengine.rigging.humanoid import humanoid_in
from animengine.rigging.survey import Survey
from animengine.skinning.character import Character
from animengine.skinning.material import CLAY, Part
from animengine.skinning.mesh import Mesh

_MOST_VERTICES = 12_500  # A target, which the mesh may pass by a tenth.


def add_body(character: Character, *, color: tuple[float, float, float] = CLAY.color[:3]) -> Character:
    """The same skeleton and clips with a generated, skinned mesh, in place of any that was there.

    A humanoid gets a mannequin, and anything else a skin around its bones. The mesh is watertight, and is
    bound in a pose of its own with the limbs spread (see `Character.bind_pose`). `color` is linear RGB.
    """
    if np.shape(color) != (3,) or not all(0 <= channel <= 1 for channel in color):
        raise ValueError(f"A colour is red, green and blue, each from 0 to 1, not {color!r}.")
    return character.replace(mesh=body_of(Survey(character.skeleton, character.clips), color))


def body_of(survey: Survey, color: tuple[float, float, float] = CLAY.color[:3]) -> Mesh:
    humanoid = humanoid_in(survey)
    stance, sculpture = sculpt_creature(survey) if humanoid is None else sculpt_figure(humanoid, survey)
    field, positions, faces = _mesh(sculpture)
    joints, weights = skin_weights(sculpture, positions, faces, field.sample(positions, reach=0).nearest)
    red, green, blue = map(float, color)
    material = replace(CLAY, color=(red, green, blue, 1.0))
    return Mesh(
        transform.transform_points(np.linalg.inv(stance.to_studio), positions),
        faces,
        joints=joints,
        weights=weights,
        inverse_binds=np.linalg.inv(stance.pose.world_matrices()),
        parts=[Part(0, len(faces), material, "body")],
    )


def _mesh(sculpture: Sculpture) -> tuple[Field, Floats, Ints]:
    shapes = [piece.shape for piece in sculpture.pieces]
    field = Field(shapes, longest_edge=sculpture.longest_edge)
    positions, faces = isosurface(field)
    # The raw surface has two or three times the final vertices. Where shapes hide one another it has too few.
    if (shortfall := len(positions) / (2 * _MOST_VERTICES)) < 0.75:
        field = Field(shapes, longest_edge=sculpture.longest_edge * shortfall**0.5)
        positions, faces = isosurface(field)
    return field, *remesh(field, positions, faces, vertices=_MOST_VERTICES)
