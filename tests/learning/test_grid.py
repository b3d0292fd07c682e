import math

import networkx as nx
import numpy as np
import pytest

from sbedu import Params, SbeduError, solve_mis
from sbedu.examples import random_graph
from sbedu.learning import Grid, grid_search, ttst
from sbedu.learning.grid import Search, Trial
from tests.helpers import best_weight

GRAPH = random_graph(80, 0.15)


def test_ttst_is_the_time_for_a_99_percent_chance():
    repeats = ttst(2.0, 0.3) / 2.0
    assert 1 - 0.7**repeats == pytest.approx(0.99)
    with pytest.raises(SbeduError, match="1.5"):
        ttst(1, 1.5)


def test_target_success_and_ties():
    trials = [
        Trial(Params(steps=1), [197, 197], work=2),
        Trial(Params(steps=2), [200, 198], work=200),
        Trial(Params(steps=3), [199, 199], work=202),
        Trial(Params(steps=4), [200, 150], work=100),
    ]
    search = Search(None, trials)
    assert (search.target, [t.success(198) for t in trials]) == (198, [0, 1, 1, 0.5])
    assert trials[0].ttst(198) == math.inf
    assert search.best == trials[1:3]


def test_it_scores_the_dynamics_alone_and_draws_heatmaps():
    c, dt = (0.05, 0.3), (0.3, 0.6, 1.2)
    search = grid_search(GRAPH, [Params(x, y, 60) for x in c for y in dt], shots=5, seed=3)
    means = search.heatmap(c, dt, 60)
    shots = solve_mis(GRAPH, shots=5, seed=3, params=Params(0.3, 0.3, 60)).shots
    assert means[0, 1] == np.mean([shot.raw_size - shot.violations for shot in shots])
    assert np.isnan(means).tolist() == [[False, False], [False, False], [False, True]]


def test_the_race_drops_most_settings_repeats_itself_and_finds_the_optimum():
    grid = Grid(steps=(16, 128), shots=(2, 8, 24))
    search = grid_search(GRAPH, grid)
    assert search == grid_search(GRAPH, grid)
    assert sum(len(trial.sizes) == 2 for trial in search.trials) > len(search.trials) / 2
    assert len(search.best[0].sizes) == 24
    assert search.best_size == best_weight(nx.Graph(GRAPH))


def test_nothing_stable():
    with pytest.raises(SbeduError, match="no stable setting"):
        grid_search(GRAPH, [Params(5, 2, 10)])
