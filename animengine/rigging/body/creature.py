"""A skin for whatever is not a humanoid."""

import numpy as np

from animengine.rigging.body.sculpture import Flesh, Sculpture, blob, rod
from animengine.rigging.body.stance import Motion, Stance


def sculpt_creature(motion: Motion) -> tuple[Stance, Sculpture]:
    stance = Stance(motion.usual)
    stance.view(stance.points[0], np.eye(3), 1 / (float(np.ptp(stance.points, axis=0).max()) or 1))
    sculpture = Sculpture(0.012)
    sculpture.add(Flesh(0, 0.02), blob(stance.points[0], 0.03, blend=0.01))
    for node, parent in enumerate(stance.parents.tolist()):
        if parent >= 0:
            bone = rod(stance.points[parent], stance.points[node], [0.025, 0.025], blend=0.01)
            sculpture.add(Flesh(parent, 0.02), bone)
    return stance, sculpture
