import math
import runpy
import sys

import numpy as np
import pytest

from lessons.build import sources
from sbedu import Params
from sbedu.course import check
from sbedu.course.widgets.estimation import (
    GRID,
    _split,
    own_search,
    response_surface,
    train_and_test,
)
from sbedu.learning import Bench, Estimator, Example, rule_params
from sbedu.learning.recipes import Recipe


@pytest.fixture(scope="module")
def rows():
    """Rings, whose largest sets are known, with made-up labels: two ties, and steps = 2n."""
    rings = [Recipe("WS", n, 2, 0.0, 0) for n in range(20, 180, 2)]
    return [
        Example(
            k, ring, Bench(ring.build()).features, Params(c, 0.8, 2 * ring.n), ring.n // 2, 1, 1
        )
        for k, ring in enumerate(rings)
        for c in (0.4, 0.5)
    ]


def cells(panel):
    return np.array(panel.figures[0].data[0].z, float)


def test_the_heatmap_holds_each_settings_ttst():
    bench = Bench(Recipe("ER", 100, 500, 0.1, 3).build())
    trials = [bench.trial(params, 16) for params in GRID.settings(bench.features)]
    target, times = 0.99 * max(max(trial.sizes) for trial in trials), []
    for trial in trials:
        misses = np.mean(np.array(trial.sizes) < target)
        shots = math.nan if misses == 1 else math.log(0.01, misses) if misses else 1
        times.append(shots * trial.work / 16)
    expected = np.reshape(times, (len(GRID.c), -1)).T / np.nanmin(times)
    panel = own_search()
    np.testing.assert_allclose(10 ** cells(panel), expected)
    rings = panel.figures[0].data[1]
    assert set(zip(rings.y, rings.x, strict=True)) == set(map(tuple, np.argwhere(expected <= 1.05)))


def test_labels_wander_with_the_seed_between_short_and_long_runs():
    panel, winners = own_search(), set()
    for seed in range(5):
        panel.controls["seed"].value = seed
        rings = panel.figures[0].data[1]
        winners.add((rings.x[0], GRID.steps[rings.y[0]]))
    assert len(winners) > 1
    assert all(16 < steps < 512 for _, steps in winners)


def test_the_search_follows_the_graph():
    panel = own_search()
    for name, value, words in [
        ("n", 25, "25 nodes, density 0.417"),
        ("degree", 4, "mean degree 4.0"),
        ("family", "BA", "mean degree 3.7"),
        ("family", "WS", "mean degree 4.0"),
    ]:
        before, panel.controls[name].value = cells(panel), value
        assert words in panel.text.value
        assert not np.array_equal(before, cells(panel), equal_nan=True)


def test_no_test_graph_is_trained_on(rows):
    train, test = _split(rows, 1.0, seed=3)
    held_out = {row.graph for row in test}
    assert len(held_out) == len(test) == 24
    assert train == [row for row in rows if row.graph not in held_out]
    assert _split(rows, 0.25, seed=3)[1] == test
    assert "Pass more rows" in train_and_test(rows[:4]).error.value


def test_scores_are_those_of_runs_on_unseen_graphs(rows):
    panel = train_and_test(rows).wait()
    for name, value in (("share", 100), ("trees", 30), ("seed", 1)):
        before = panel.figures[1].data[0].y
        panel.controls[name].value = value
        assert panel.wait().figures[1].data[0].y != before
    assert "Trained on 56 graphs (112 rows)" in panel.text.value
    train, test = _split(rows, 1.0, seed=1)
    bench = Bench(test[0].recipe.build())
    rule = bench.trial(rule_params(bench.features), 8)
    for k, targets in enumerate(("ratios", "independent")):
        params = Estimator.train(train, targets=targets, trees=30).predict(bench.features)
        trial, (quality, work) = bench.trial(params, 8), (f.data[k] for f in panel.figures)
        assert (quality.name, len(quality.y)) == (targets, 24)
        assert quality.y[0] == pytest.approx(200 * trial.mean_size / bench.features.n)
        assert work.y[0] == pytest.approx(trial.work / rule.work)


def test_without_xgboost_the_rule_runs_alone(rows, monkeypatch):
    monkeypatch.setitem(sys.modules, "xgboost", None)
    panel = train_and_test(rows).wait()
    assert (panel.error.value, "pip install xgboost" in panel.text.value) == ("", True)
    assert [len(trace.y) for trace in panel.figures[0].data] == [0, 0, 24]


def test_without_xgboost_the_lesson_runs(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "xgboost", None)
    panels = []
    monkeypatch.setattr(
        "sbedu.course.widgets.estimation.train_and_test",
        lambda rows: panels.append(train_and_test(rows).wait()),
    )
    runpy.run_path(str(sources(["05"])[0]))
    assert "Only the rule takes part" in panels[0].text.value
    assert "Split by graph: 0%" in capsys.readouterr().out


def test_the_surface_shows_the_predictions():
    class Formula:
        def predict(self, features):
            return Params(1 + features.gini, features.mean_degree, features.n)

    panel = response_surface(Formula())
    n, density = np.meshgrid(panel.figures[0].data[0].x, panel.figures[0].data[0].y)
    np.testing.assert_allclose(cells(panel), n)
    for name, value, expected in [
        ("name", "dt", density * (n - 1)),
        ("frozen", True, 20),
        ("name", "c", 1.1),
        ("gini", 0.4, 1.4),
    ]:
        panel.controls[name].value = value
        np.testing.assert_allclose(cells(panel), expected)


def test_larger_graphs_get_more_steps_and_shorter_ones():
    panel = response_surface(Estimator.load())
    assert cells(panel)[:, -1].mean() > cells(panel)[:, 0].mean()
    panel.controls["name"].value = "dt"
    assert cells(panel)[-1, -1] < cells(panel)[0, 0]


def one_each(rows, held_out):
    return list({row.graph: row for row in rows if row.graph in held_out}.values())


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        ("5.1", "a", "anything else"),
        ("5.1", "c", "not its inputs"),
        ("5.2", lambda times: min(times, key=times.get), "a list of settings"),
        ("5.2", lambda times: [min(times.values())], "not its values"),
        ("5.2", lambda times: [max(times, key=times.get)], "smaller TTST"),
        ("5.2", lambda times: [min(times, key=times.get)], "near tie"),
        ("5.2", list, "more than 1.05"),
        ("5.3", lambda rows, out: (rows, one_each(rows, out)), "on both sides"),
        ("5.3", lambda rows, out: ([], one_each(rows, out)), "every row"),
        ("5.3", lambda rows, out: (rows, []), "exactly one row"),
    ],
)
def test_wrong_answers_get_their_hints(exercise, answer, hint):
    verdict = check(exercise, answer, seed=0)
    assert (verdict.state, hint in verdict.message) == ("wrong", True)
