import numpy as np
import trimesh

from animengine.geometry.rays import ANY, Obstacles


def test_segments_cross_what_a_linear_solve_says_they_do():
    rng = np.random.default_rng(1)
    corners = rng.uniform(-1, 1, (150, 1, 3)) + rng.normal(0, 0.15, (150, 3, 3))
    groups, wanted = rng.integers(0, 3, 150), rng.integers(ANY, 3, 400)
    starts, ends = rng.uniform(-1, 1, (400, 3)), rng.uniform(-2, 2, (400, 3))
    ends[:50, :2] = starts[:50, :2]  # Along an axis.
    columns = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0], (starts - ends)[:, None]
    systems = np.stack(np.broadcast_arrays(*columns), axis=-1)
    u, v, t = np.linalg.solve(systems, (starts[:, None] - corners[:, 0])[..., None])[..., 0].transpose(
        2, 0, 1
    )
    crosses = (u > 0) & (v > 0) & (u + v < 1) & (t > 0) & (t < 1)
    crosses &= (wanted[:, None] == groups) | (wanted[:, None] == ANY)

    met = Obstacles(corners.reshape(-1, 3), np.arange(450).reshape(-1, 3), groups).crossed(
        starts, ends, wanted
    )

    assert 40 < crosses.any(axis=1).sum() < 360
    assert np.array_equal(met >= 0, crosses.any(axis=1))
    assert (crosses & (groups == met[:, None])).any(axis=1)[met >= 0].all()


def test_nothing_slips_out_through_a_vertex_and_a_start_on_the_surface_is_free():
    ball = trimesh.creation.icosphere(2)
    points, group = np.array(ball.vertices), np.zeros(len(ball.vertices), dtype=int)
    obstacles = Obstacles(points, np.array(ball.faces), np.zeros(len(ball.faces), dtype=int))
    assert (obstacles.crossed(0 * points, 2 * points, group) == 0).all()
    assert (obstacles.crossed(points, 0 * points, group) == -1).all()
