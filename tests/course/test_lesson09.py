import networkx as nx
import numpy as np
import plotly.graph_objects as go
import pytest

from sbedu import SbeduError, solve_mis
from sbedu.course import check, race
from sbedu.course.widgets import benchmarking
from sbedu.learning import ttst


def move(panel, **values):
    for name, value in values.items():
        panel.controls[name].value = value
    assert panel.wait().error.value == ""
    return [go.Scatter(figure.data[0]) for figure in panel.figures]


def raced(panel, **values):
    move(panel, **values)
    assert not any(panel.figures[0].data[k].y for k in range(4))  # no stale result stays
    panel.buttons["Race"].click()
    move(panel)
    return {trace.name: trace.y for trace in panel.figures[0].data}


def example(kind):
    return benchmarking.GRAPHS[kind][0]()


def test_the_race_follows_its_controls():
    panel, graph = benchmarking.race(), example("random, 50 nodes")
    optimum = nx.max_weight_clique(nx.complement(graph), None)[1]
    sizes = raced(panel, kind="random, 50 nodes", longest=30, seed=3)
    assert len(sizes["SB + local search"]) == 3
    assert max(size for curve in sizes.values() for size in curve) <= optimum
    assert sizes["NetworkX"] == (len(nx.approximation.maximum_independent_set(graph)),)
    sizes = raced(panel, kind="code, 256 nodes", longest=10, machine="emulator")
    assert (sizes["known optimum"], sizes["NetworkX"]) == ((30, 30), ())
    assert "cannot be interrupted" in panel.text.value
    assert "not of a chip" in panel.text.value


def test_the_race_goes_on_without_ortools(monkeypatch):
    monkeypatch.setattr(race, "find_spec", lambda name: None)
    panel = benchmarking.race()
    sizes = raced(panel, kind="random, 50 nodes", longest=10)
    assert (len(sizes["SB + local search"]), sizes["OR-Tools"]) == (2, ())
    assert "extra `exact`" in panel.text.value


def test_the_referee_checks_the_answer():
    with pytest.raises(SbeduError, match="disqualified"):
        race._referee("cheat", nx.path_graph(2), None, lambda: race._Answer([0, 1], 2))


def test_who_wins_where():
    def alone(graph):
        shots = solve_mis(graph, shots=16, seed=0, estimator="rule").shots
        return max(shot.raw_score for shot in shots)

    small, masts = example("random, 50 nodes"), example("radio masts, 1000 nodes")
    assert race._ortools(small, 60, 0)[1:] == (alone(small), True)
    assert len(race._networkx(small).nodes) < alone(small)
    exact = race._ortools(masts, 60, 0)
    assert exact.proved
    assert alone(masts) < 0.96 * exact.size < solve_mis(masts, seed=0, estimator="rule").size
    assert alone(example("hidden set, 450 nodes")) < 30


def test_the_hidden_set_is_a_largest_one():
    assert nx.max_weight_clique(nx.complement(benchmarking._hidden_set(7, 5)), None)[1] == 7


def test_time_to_solution_follows_its_controls():
    panel = benchmarking.time_to_solution()
    success, times = move(panel)
    assert success.y[0] == 0 < max(success.y)
    assert times.x == tuple(x for x, y in zip(success.x, success.y, strict=True) if y)
    assert success.error_y.array[0] == pytest.approx(100 * (1 - 0.025 ** (1 / 100)))
    effort = [ttst(steps, p / 100) for steps, p in zip(success.x, success.y, strict=True)]
    assert 0 < np.argmin(effort) < len(effort) - 1
    easier, _ = move(panel, slack=2)
    assert all(np.greater_equal(easier.y, success.y))
    assert sum(easier.y) > 2 * sum(success.y)
    few, _ = move(panel, shots=10)
    assert few.error_y.array[0] > 5 * success.error_y.array[0]
    _, times = move(panel, slack=0, kind="hidden set, 450 nodes")
    assert times.x == ()
    assert "no success" in panel.figures[1].layout.annotations[0].text
    move(panel, kind="code, 256 nodes", machine="emulator")
    assert "SB ran on emulator" in panel.text.value


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        ("9.1", "a", "44 shots"),
        ("9.2", lambda log, limit: max(size for _, size in log), "too late"),
        ("9.2", lambda log, limit: max((n for t, n in log if t < limit), default=0), "exactly"),
        ("9.2", lambda log, limit: [n for t, n in log if t <= limit][-1], "largest"),
        ("9.2", lambda log, limit: max(n for t, n in log if t <= limit), "`default`"),
        ("9.3", lambda sizes, k, t: ttst(t, np.mean(np.array(sizes) >= k)), "does one take"),
        (
            "9.3",
            lambda sizes, k, t: ttst(t / len(sizes), np.mean(np.array(sizes) > k)),
            "just reaches",
        ),
        ("9.3", lambda sizes, k, t: t, "failed ones"),
        ("9.4", "a", "harder task"),
    ],
)
def test_wrong_answers_get_their_hints(exercise, answer, hint):
    verdict = check(exercise, answer, seed=0)
    assert (verdict.state, hint in verdict.message) == ("wrong", True)
