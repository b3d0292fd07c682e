import gzip
import html
import sys
from datetime import UTC, datetime
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import lessons
from sbedu.course import check
from sbedu.course.widgets.own_problem import penalty_dial, portfolio, synthetic_market, your_graph

NAMES, RETURNS, GAINS = synthetic_market()


def trace(panel, name, figure=0):
    return next(panel.figures[figure].select_traces({"name": name}))


def chosen(panel, figure=0):
    return {html.unescape(label) for label in trace(panel, "chosen", figure).hovertext or ()}


def upload(panel, name, content):
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    panel.controls["files"].value = [file | {"last_modified": datetime.now(UTC)}]
    return panel.wait()


@pytest.mark.parametrize("threshold", [0.05, 0.4, 0.55, 0.8])
def test_the_portfolio_is_the_best_that_an_exact_search_finds(threshold):
    panel, allowed = portfolio(), abs(np.corrcoef(RETURNS.T)) <= threshold
    panel.controls["threshold"].value = threshold
    assert len(trace(panel, "above the threshold").x) == (~allowed).sum() - len(NAMES)
    cliques = list(nx.find_cliques(nx.from_numpy_array(allowed)))
    for weighted, weights in ((True, GAINS), (False, np.ones(len(NAMES)))):
        panel.controls["weighted"].value = weighted
        held = [NAMES.index(name) for name in chosen(panel, 1)]
        assert all(allowed[pair] for pair in combinations(held, 2))
        assert weights[held].sum() == max(weights[clique].sum() for clique in cliques)


def test_equal_weights_hold_more_and_gain_less_and_the_emulator_takes_weights():
    panel, gain = portfolio(), dict(zip(NAMES, GAINS, strict=True))
    heaviest = chosen(panel, 1)
    panel.controls["weighted"].value = False
    largest = chosen(panel, 1)
    assert (len(heaviest), len(largest)) == (4, 5)
    assert sum(map(gain.get, largest)) < sum(map(gain.get, heaviest))
    panel.controls["weighted"].value, panel.controls["machine"].value = True, "emulator"
    assert "Ran on emulator" in panel.text.value
    assert chosen(panel, 1) == heaviest


def test_a_weak_penalty_cheats_and_a_strong_one_drowns_the_risk():
    panel, mean_energy = penalty_dial(), {}
    for penalty, held in ((0, 0), (2, 4), (4, 5), (1024, 5)):
        panel.controls["penalty"].value = penalty
        lowest = trace(panel, "brute force").y
        assert np.argmin(lowest) == held
        assert min(trace(panel, "shots after local search").y) == pytest.approx(min(lowest))
        assert ("keeps the rule" in panel.text.value) == (held == 5)
        mean_energy[penalty] = np.mean(trace(panel, "shots, SB alone").y)
    assert mean_energy[1024] > 1.15 * mean_energy[4]
    panel.controls["k"].value = 3
    risks = [RETURNS[:, three].sum(axis=1).var(ddof=1) for three in combinations(range(16), 3)]
    assert min(trace(panel, "brute force").y) == pytest.approx(min(risks))
    panel.controls["machine"].value = "emulator"
    assert "J has 120 non-zero values" in panel.error.value


def test_the_example_shows_before_any_upload():
    panel = your_graph().wait()
    assert len(chosen(panel)) == 5
    panel.controls["goal"].value, panel.controls["machine"].value = "largest clique", "emulator"
    assert chosen(panel.wait()) == {"Algebra", "Calculus", "Mechanics", "Optics"}
    assert "Ran on emulator" in panel.text.value


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("path.clq", b"p edge 3 2\ne 1 2\ne 2 3\n"),
        ("path.clq.gz", gzip.compress(b"p edge 3 2\ne 1 2\ne 2 3\n")),
        ("path.metis", b"3 2\n2\n1 3\n2\n"),
        ("path.csv", "source;target\r\n1;2\r\n2;3\r\n".encode("utf-16")),
    ],
    ids=["dimacs", "gzip", "metis", "utf-16"],
)
def test_uploads_are_solved(name, content):
    assert chosen(upload(your_graph(), name, content)) == {"1", "3"}


def test_node_weights_count_when_asked_for():
    panel = upload(your_graph(), "path.clq", b"p edge 3 2\nn 1 1\nn 2 5\nn 3 1\ne 1 2\ne 2 3\n")
    assert chosen(panel) == {"1", "3"}
    panel.controls["goal"].value = "heaviest independent set"
    assert chosen(panel.wait()) == {"2"}
    assert "no node weights" in upload(panel, "plain.csv", b"source,target\na,b\n").text.value


def test_the_format_menu_settles_a_doubt():
    panel = upload(your_graph(), "doubt.txt", b"5 4\n1 2\n2 3\n")
    assert "doubt.txt, line 1" in panel.error.value
    assert "format menu" in panel.error.value
    panel.controls["format"].value = "edgelist"
    assert (len(chosen(panel.wait())), panel.error.value) == (3, "")


@pytest.mark.parametrize(
    "content", [b"", b"p edge 3 2\ne 1 2\n", b"\x1f\x8b cut short"], ids=["empty", "cut", "gzip"]
)
def test_an_error_names_the_file_and_clears_the_last_answer(content):
    panel = upload(your_graph(), "mine.clq", content)
    assert "</b> mine.clq" in panel.error.value
    assert "upload" not in panel.error.value
    assert panel.figures[0].layout.title.text == "No answer for mine.clq"
    assert "Chosen" not in panel.text.value


def test_labels_stay_text_and_warnings_show():
    content = b"source,target\n<b>x</b>,hub\n$y$,hub\n007,hub\nhub,hub\n"
    panel = upload(your_graph(), "<i>.csv", content)
    assert chosen(panel) == {"<b>x</b>", "$y$", "007"}
    assert "Warning: &lt;i&gt;.csv: dropped 1 self-loop" in panel.text.value
    figure = panel.figures[0]
    assert not {"<", "$"} & set("".join([figure.layout.title.text, *figure.data[-1].text]))
    assert "<b>" not in panel.text.value


def test_the_name_is_no_path(tmp_path):
    (path := tmp_path / "kept.csv").write_text("source,target\nold,older\n")
    panel = upload(your_graph(), str(path), b"source,target\na,b\nb,c\n")
    assert chosen(panel) == {"a", "c"}
    assert "old,older" in path.read_text()


def test_a_large_graph_is_solved_but_not_drawn():
    star = "".join(f"0 {leaf}\n" for leaf in range(1, 1000))
    panel = upload(your_graph(), "star.edges", star.encode())
    assert [(bars.type, sum(bars.y)) for bars in panel.figures[0].data] == [
        ("bar", 1000),
        ("bar", 999),
    ]
    assert "and 969 more" in panel.text.value


def test_the_lesson_runs_without_dimod(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "dimod", None)
    exec(Path(lessons.__file__).with_name("10_your_own_problem.py").read_text("utf-8"), {})
    assert "needs dimod" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        ("10.1", 12, "shut out"),
        ("10.1", 16, "cannot hold both"),
        ("10.1", "many", "as a number"),
        ("10.2", lambda p, budget: p * p - 2 * budget * p, "shape"),
        ("10.2", lambda p, budget: np.outer(p, p) - 2 * budget * p, "off the diagonal"),
        ("10.2", lambda p, budget: np.outer(p, p), "where is the budget"),
        ("10.2", lambda p, budget: np.outer(p, p) - budget * np.diag(p), "the diagonal is not"),
        ("10.3", lambda first, second: second * (1 - first), "other way round"),
        ("10.3", lambda first, second: first - second, "you return -1"),
        ("10.3", lambda first, second: first * second, "is broken"),
        ("10.4", lambda names, spins: names, "bool(-1)"),
        ("10.4", lambda names, spins: np.array(names)[spins < 0], "+1 means held"),
    ],
)
def test_wrong_answers_get_their_hints(exercise, answer, hint):
    verdict = check(exercise, answer, seed=0)
    assert (verdict.state, hint in verdict.message) == ("wrong", True)


def test_a_triangular_penalty_is_right_too():
    def triangular(prices, budget):
        return 2 * np.triu(np.outer(prices, prices), 1) + np.diag(prices * (prices - 2 * budget))

    assert check("10.2", triangular)
