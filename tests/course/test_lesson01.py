import re

import networkx as nx
import numpy as np
import pytest

from sbedu.course import check
from sbedu.course.widgets.formulation import GRAPHS, click_nodes, turn_the_penalty

MASTS = GRAPHS["radio masts"][0]
MAXIMAL = sorted(map(set, nx.find_cliques(nx.complement(MASTS))), key=len)
MAXIMUM = [nodes for nodes in MAXIMAL if len(nodes) == len(MAXIMAL[-1])]


def chosen(figure):
    return set(map(int, next(figure.select_traces({"name": "chosen"})).hovertext or ()))


def energy(nodes, A=2, B=1):
    return 2 * A * MASTS.subgraph(nodes).number_of_edges() - B * len(nodes)


def click(panel, node):
    panel.click(0, len(panel.figures[0].data) - 1, node)


def hits(panel):
    return int(re.search(r"(\d+) of 100 shots", panel.text.value)[1])


def test_clicks_flip_nodes_and_the_bars_price_the_next_flip():
    panel, nodes = click_nodes(), set()
    for node in (4, 13, 5, 0, 13):
        click(panel, node)
        nodes ^= {node}
        assert chosen(panel.figures[0]) == nodes
        assert panel.figures[0].layout.title.text == f"Energy {energy(nodes)}"
        prices = [energy(nodes ^ {v}) - energy(nodes) for v in range(14)]
        assert list(panel.figures[1].data[0].y) == prices
    assert "Not independent" in panel.text.value


def test_rolling_ends_on_maximal_sets_of_several_sizes():
    panel, sizes = click_nodes(), set()
    for _ in range(5):
        panel.buttons["Clear"].click()
        assert chosen(panel.figures[0]) == set()
        panel.buttons["Roll downhill"].click()
        assert chosen(panel.figures[0]) in MAXIMAL
        sizes.add(len(chosen(panel.figures[0])))
    assert len(sizes) > 1
    assert (len(MAXIMAL), len(MAXIMUM), len(MAXIMAL[-1])) == (38, 2, 6)


def test_the_centre_of_the_star_is_maximal_and_its_rim_maximum():
    panel = click_nodes()
    panel.controls["kind"].value = "star"
    click(panel, 0)
    assert "Maximal, but not maximum" in panel.text.value
    for node in range(7):
        click(panel, node)
    assert "Maximum!" in panel.text.value
    panel.controls["kind"].value = "ring"
    assert list(panel.figures[1].data[0].y) == [-1] * 12


def test_the_rules_break_where_a_clash_costs_no_more_than_a_node_earns():
    panel = turn_the_penalty()
    for A, B in ((0.6, 1), (0.5, 1), (0.4, 1), (0, 1), (2, 2), (2, 4), (2, 8)):
        panel.controls["A"].value, panel.controls["B"].value = A, B
        ground, shot = map(chosen, panel.figures)
        assert (ground in MAXIMUM) == (2 * A > B) == ("0 with a clash" in panel.text.value)
        assert (energy(ground, A, B) < -6 * B) == (2 * A < B)
        assert energy(shot, A, B) == pytest.approx(energy(ground, A, B))


def test_a_huge_penalty_hides_the_ground_state():
    panel = turn_the_penalty()
    usual = hits(panel)
    panel.controls["A"].value = 512
    assert chosen(panel.figures[0]) in MAXIMUM
    assert hits(panel) < usual / 2
    panel.controls["machine"].value = "emulator"
    assert "Ran on emulator" in panel.text.value


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        ("1.1", 6, "as (j, i)"),
        ("1.1", 18, "lowers the energy"),
        ("1.1", "many", "Give a number"),
        ("1.2", lambda J, h, s, i: 2 * s[i] * (h[i] - J[i] @ s), "sign is wrong"),
        ("1.2", lambda J, h, s, i: s[i] * (J[i] @ s - h[i]), "half of it"),
        ("1.2", lambda J, h, s, i: 2 * s[i] * (J[i] @ s), "is missing"),
        ("1.2", lambda J, h, s, i: 2 * s[i] * (J[i] @ s + h[i]), "differ in sign"),
        ("1.2", lambda J, h, s, i: s[i] * (J[i] @ s - 2 * h[i]), "in column i"),
        ("1.2", lambda J, h, s, i: 0, "Which terms"),
        ("1.3", lambda G: 2 * (1 - G) - np.eye(len(G)), "diagonal"),
        ("1.3", lambda G: 2 * G - np.eye(len(G)), "not joined"),
        ("1.3", lambda G: 2 - 3 * np.eye(len(G)), "not the largest"),
        ("1.3", lambda G: G[0], "same shape"),
    ],
)
def test_wrong_answers_get_their_hints(exercise, answer, hint):
    verdict = check(exercise, answer, seed=0)
    assert (verdict.state, hint in verdict.message) == ("wrong", True)


def test_any_qubo_whose_ground_states_are_the_largest_cliques_is_right():
    assert check("1.3", lambda G: 5 * np.triu(1 - G, 1) - 3 * np.eye(len(G)))
