from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

import sbedu
from sbedu import examples
from sbedu.problems import IndependentSet, Matching, MaxCut, TravellingSalesman
from tests.helpers import all_spins, best_weight, graphs, ground_state, seeds


@given(graphs(7), st.floats(0.1, 3), st.floats(0.1, 3))
def test_mis_penalty_is_2a_an_edge(graph, A, B):
    model = IndependentSet(graph).encode(A, B)
    for spins in all_spins(len(graph)):
        chosen = graph.subgraph(np.flatnonzero(spins > 0))
        assert model.energy(spins) == pytest.approx(
            2 * A * chosen.size() - B * len(chosen), abs=1e-9
        )


@given(graphs(10), seeds)
def test_weighted_mis_ground_state(graph, seed):
    weights = np.random.default_rng(seed).integers(1, 1000, len(graph))
    nx.set_node_attributes(graph, dict(enumerate(weights.tolist())), "w")
    problem = IndependentSet(graph, "w")
    shot = problem.decode(ground_state(problem.encode()))
    assert (shot.violations, shot.raw_size, shot.weight) == (0, shot.size, best_weight(graph, "w"))


@given(graphs(7), seeds)
def test_maxcut_energy_is_minus_the_cut(graph, seed):
    rng = np.random.default_rng(seed)
    nx.set_edge_attributes(
        graph, {edge: int(rng.integers(-3, 4)) for edge in graph.edges}, "weight"
    )
    problem = MaxCut(graph)
    model = problem.encode()
    for spins in all_spins(len(graph)):
        side, cut = problem.decode(spins)
        assert cut == -model.energy(spins) == nx.cut_size(graph, side, weight="weight")


@given(st.integers(1, 3), st.integers(1, 3), seeds)
def test_matching_ground_state_is_scipys_assignment(left, right, seed):
    weights = np.random.default_rng(seed).uniform(-5, 10, (left, right))
    problem = Matching(weights)
    spins = ground_state(problem.encode())
    best = weights[linear_sum_assignment(weights, maximize=True)].sum()
    assert problem.decode(spins)[1:] == (pytest.approx(best), ())
    assert problem.encode().energy(spins) == pytest.approx(-best)


def test_solved_matching_is_close_to_scipys():
    weights = np.random.default_rng(0).random((8, 8))
    problem = Matching(weights)
    pairs = problem.decode(sbedu.solve(problem.encode(), seed=0).best_spins)
    assert not pairs.broken
    assert pairs.weight >= 0.98 * weights[linear_sum_assignment(weights, maximize=True)].sum()


def shortest(distances):
    tours = ((0, *rest) for rest in permutations(range(1, len(distances))))
    return min(distances[tour, np.roll(tour, -1)].sum() for tour in tours)


@pytest.mark.parametrize(("n", "seed"), [(1, 0), (2, 0), (3, 0), (4, 0), (4, 1), (4, 2)])
def test_tsp_ground_state_is_the_shortest_tour(n, seed):
    _, distances = examples.cities(n, seed)
    problem = TravellingSalesman(distances)
    spins = ground_state(problem.encode())
    assert problem.decode(spins)[1:] == (shortest(distances), ())
    assert problem.encode().energy(spins) == pytest.approx(shortest(distances), abs=1e-9)


def test_solved_tour_is_valid_and_short():
    _, distances = examples.cities(7)
    problem = TravellingSalesman(distances)
    tour = problem.decode(sbedu.solve(problem.encode(), seed=0).best_spins)
    assert sorted(tour.cities) == list(range(7))
    assert tour.length <= 1.1 * shortest(distances)


def test_a_broken_tour_says_why():
    tour = TravellingSalesman(nx.complete_graph("ab")).decode([1, -1, 1, -1])
    assert tour[1:] == (np.inf, ("city 'a' is visited 2 times", "city 'b' is visited 0 times"))
    with pytest.raises(sbedu.SbeduError, match="every two"):
        TravellingSalesman(nx.path_graph(3))


def table_size(problem):
    return len(sbedu.IndexedJ.encode(problem.encode().J).table)


def test_table_sizes_of_our_examples():
    assert table_size(IndependentSet(examples.random_graph(50, 0.2))) == 2
    assert table_size(Matching(np.random.default_rng(0).random((6, 6)))) == 2
    assert table_size(MaxCut(examples.signed_graph(50, 0.2))) == 3


def test_table_sizes_that_the_paper_claims(public):
    assert table_size(MaxCut(sbedu.read_graph(public / "maxcut/G1"))) == 2
    assert table_size(MaxCut(sbedu.read_graph(public / "maxcut/G6"))) == 3
    assert table_size(TravellingSalesman(sbedu.read_graph(public / "tsp/gr24.tsp"))) > 100
