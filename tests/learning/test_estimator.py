import json
import sys

import networkx as nx
import numpy as np
import pytest
import xgboost
from hypothesis import given
from hypothesis import strategies as st

from sbedu import Params, SbeduError, solve_mis
from sbedu.examples import random_graph
from sbedu.learning import Estimator, Features, read_training_set, rule_params, stiffness
from tests.helpers import SAMPLES, run_python

SHIPPED, ROWS = Estimator.load(), read_training_set()


def test_our_walk_equals_xgboosts_prediction():
    X = np.array([row.features for row in ROWS[::5]])
    ours = np.array([SHIPPED.forest.predict(x) for x in X])
    for k, model in enumerate(SHIPPED.boosters):
        booster = xgboost.Booster(model_file=bytearray(json.dumps(model).encode()))
        assert ours[:, k] == pytest.approx(booster.inplace_predict(X), abs=1e-4)


def test_the_shipped_estimator_comes_from_the_shipped_set():
    again = Estimator.train(ROWS)
    gaps = [
        again.forest.predict(row.features) - SHIPPED.forest.predict(row.features)
        for row in ROWS[::20]
    ]
    assert np.abs(gaps).mean() < 0.02


@given(st.integers(2, 10**6), st.floats(1e-6, 1), st.floats(0, 0.99))
def test_parameters_are_always_stable(n, density, gini):
    features = Features(n, density, density * (n - 1), gini)
    for params in (SHIPPED.predict(features), rule_params(features)):
        assert stiffness(features, params.c, params.dt) < 3.01


@pytest.mark.parametrize("targets", ["ratios", "independent"])
def test_an_own_estimator_learns_saves_and_is_used(tmp_path, targets):
    rows = [row._replace(params=Params(0.5, 0.3, 77)) for row in ROWS[:600]]
    Estimator.train(rows, targets=targets, trees=5).save(tmp_path / "own.json")
    result = solve_mis(random_graph(100, 0.1), estimator=tmp_path / "own.json")
    assert (result.params.c, result.params.dt, result.params.steps) == pytest.approx(
        (0.5, 0.3, 77), rel=1e-4
    )


@pytest.mark.parametrize(("n", "k"), [(546, 110), (1042, 321), (1251, 282)])
def test_a_run_outlasts_the_swing_of_near_twins(n, k):
    # These graphs begin as a star of k leaves, which swing together. Short runs found no set.
    graph = nx.barabasi_albert_graph(n, k, seed=0)
    assert max(shot.raw_score for shot in solve_mis(graph, seed=0, polish=False).shots) >= k


def test_the_result_says_who_chose():
    graph = random_graph(100, 0.1)
    assert solve_mis(graph).params_source == "estimator"
    assert solve_mis(graph, params=Params()).params_source == "given"
    for result in (solve_mis(graph, estimator="rule"), solve_mis(nx.path_graph(3000))):
        assert (result.params_source, result.params) == ("rule", rule_params(result.features))


def test_without_xgboost_solving_works_and_training_names_the_cure(monkeypatch):
    code = "import sys; sys.modules['xgboost'] = None; import sbedu, sbedu.examples as e\n"
    assert (
        run_python(code + "print(sbedu.solve_mis(e.random_graph(50, .2)).params_source)")
        == "estimator"
    )
    monkeypatch.setitem(sys.modules, "xgboost", None)
    with pytest.raises(SbeduError, match="libomp"):
        Estimator.train(ROWS)


def test_version_1_opens():
    assert (
        Estimator.load(SAMPLES / "estimator-v1.json").predict(Features(9, 0.5, 4, 0.1)).steps == 132
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "Upgrade"),
        ("sbedu estimator", "other", "no sbedu estimator"),
        ('"left_children": [1', '"left_children": [0', "leads nowhere"),
        ('"low"', '"lo"', "damaged"),
        ("}", "", "not JSON"),
    ],
)
def test_damaged_files(tmp_path, old, new, message):
    (tmp_path / "e.json").write_text((SAMPLES / "estimator-v1.json").read_text().replace(old, new))
    with pytest.raises(SbeduError, match=message):
        Estimator.load(tmp_path / "e.json")
