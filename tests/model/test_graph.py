import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from sbedu.model.convert import as_graph
from tests.helpers import graphs


@given(graphs())
def test_features_follow_their_definitions(graph):
    features, degrees = as_graph(graph).features(), np.array([d for _, d in graph.degree])
    assert (features.n, features.density) == (len(graph), pytest.approx(nx.density(graph)))
    if degrees.any():
        gaps = abs(degrees[:, None] - degrees).mean()
        assert features[2:] == pytest.approx((degrees.mean(), gaps / (2 * degrees.mean())))


@given(graphs())
def test_round_trip_and_complement(graph):
    assert nx.utils.graphs_equal(as_graph(graph).to_networkx(), graph)
    assert nx.utils.graphs_equal(as_graph(graph).complement().to_networkx(), nx.complement(graph))


def test_views_and_unordered_labels():
    graph = nx.Graph([(2, 0), (0, 1), (1, 3), (1.5, 2)]).subgraph([0, 1, 2, 1.5])
    assert nx.utils.graphs_equal(as_graph(graph).to_networkx(), nx.Graph(graph))
