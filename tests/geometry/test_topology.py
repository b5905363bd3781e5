import numpy as np
import pytest
import trimesh
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from animengine.geometry.topology import components, half_edge_heads, half_edge_twins


@pytest.mark.parametrize("link_count", [0, 100, 260, 2000])
def test_components_are_scipys_in_a_random_graph(link_count):
    links = np.random.default_rng(link_count).integers(500, size=(link_count, 2))
    graph = sparse.coo_array((np.ones(link_count), links.T), shape=(500, 500))
    assert np.array_equal(components(links, 500), connected_components(graph, directed=False)[1])


def test_a_shuffled_chain_and_a_star_are_one_piece_each():
    chain = np.random.default_rng(0).permutation(5000)
    star = np.column_stack([np.arange(5000, 9999), np.full(4999, 9999)])
    links = np.vstack([np.column_stack([chain[:-1], chain[1:]]), star])
    assert np.array_equal(components(links, 10_000), np.repeat([0, 1], 5000))


def test_a_twin_runs_the_other_way():
    tails = trimesh.creation.icosphere(2).faces.ravel()
    heads, twins = half_edge_heads(tails), half_edge_twins(tails)
    assert np.array_equal(tails[twins], heads)
    assert np.array_equal(heads[twins], tails)
