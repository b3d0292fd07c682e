import ipywidgets as ipw
import networkx as nx
import numpy as np
import pytest

from sbedu.course import check
from sbedu.course.widgets.dynamics import many_oscillators, one_oscillator, start_states
from sbedu.examples import random_graph


def move(panel, **values):
    for name, value in values.items():
        panel.controls[name].value = value
    assert panel.error.value == ""
    return panel


def trace(panel, figure, name):
    found = next(panel.figures[figure].select_traces({"name": name}))
    return np.array(found.x, float), np.array(found.y, float)


def energy(panel):
    return trace(panel, 0, "energy")[1]


@pytest.mark.parametrize("c", [0.3, 0.7])
def test_one_oscillator_swings_until_the_bowl_turns_into_a_hill(c):
    panel = move(one_oscillator(), c=c)
    a, x = trace(panel, 1, "path")
    assert abs(x[a < 1 - c]).max() < 0.7
    assert x[a < 1 - c].min() < 0 < x[a < 1 - c].max()
    assert abs(x[-1]) == 1
    assert np.array_equal(trace(move(panel, kick=-0.1), 1, "path")[1], -x)
    assert not trace(move(panel, kick=0.0), 1, "path")[1].any()
    for later, shape in ((-5, "a bowl"), (0, "flat"), (5, "a hill")):
        move(panel, time=round(100 * (1 - c)) + later)
        assert panel.figures[0].layout.title.text.endswith(shape)


def test_playing_moves_the_time():
    panel = many_oscillators()
    (play,) = (w for w in panel.children[0].children if isinstance(w, ipw.Play))
    play.value = play.max // 2
    assert trace(panel, 0, "energy")[0][-1] == 50
    assert panel.figures[1].layout.title.text.endswith("step 50")


def test_many_oscillators_find_the_optimum_unless_they_are_starved():
    complement = nx.complement(nx.from_numpy_array(random_graph(30, 0.2)))
    optimum = nx.max_weight_clique(complement, None)[1]
    panel = many_oscillators()
    assert energy(panel)[-1] == -optimum == -len(trace(panel, 1, "ends in")[0])
    assert (np.diff(energy(panel)) > 0).any()
    for name, poor, good in (("steps", 10, 100), ("c", 0.02, 0.3), ("dt", 1.9, 0.3)):
        assert energy(move(panel, **{name: poor}))[-1] > 2 - optimum
        move(panel, **{name: good})


def test_variants_differ_and_discrete_dislikes_long_hops():
    panel = many_oscillators()
    variants = panel.controls["variant"].options
    assert len({trace(move(panel, variant=v), 0, "ends in")[1].tobytes() for v in variants}) == 4
    ballistic = energy(move(panel, dt=1.5, variant="ballistic"))[-1]
    assert energy(move(panel, variant="discrete"))[-1] > ballistic + 3


def test_the_chosen_machine_ends_beside_the_reference_or_says_why_not():
    panel = move(many_oscillators(), machine="emulator")
    assert "Ran on emulator" in panel.text.value
    assert trace(panel, 0, "machine's energy")[1] == energy(panel)[-1]
    panel.controls["variant"].value = "heated"
    assert "limit is ballistic" in panel.error.value


def test_shots_from_the_centre_collapse():
    def answers(**values):
        rows = np.array(move(panel, **values).figures[0].data[0].z)
        return len(np.unique(rows, axis=0)), rows.sum(axis=1).max()

    panel = start_states()
    (one, stuck), (twelve, best) = answers(), answers(start="wall")
    assert (one, twelve) == (1, 12)
    assert best > stuck
    assert answers(n=500)[1] < answers(start="centre")[1]
    assert answers(machine="emulator")[0] == 1
    assert "Ran on emulator" in panel.text.value


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        ("3.1", 0.8, "twins"),
        ("3.1", 0.4, "partners' pull"),
        ("3.1", "late", "Give a number"),
        ("3.2", lambda x, y: x.clip(-1, 1), "two arrays"),
        ("3.2", lambda x, y: (np.sign(x), 0 * y), "between the walls"),
        ("3.2", lambda x, y: (x.clip(max=1), y * (x <= 1)), "at -1 too"),
        ("3.2", lambda x, y: (x.clip(-1, 1), np.where(abs(x) > 1, -y, y)), "springy"),
        ("3.2", lambda x, y: (x.clip(-1, 1), y), "What momentum"),
        ("3.3", lambda x, y, dt: (x + y * dt, y - x * dt), "the old or the new"),
        ("3.3", lambda x, y, dt: (x, y), "changes y first"),
    ],
)
def test_wrong_answers_get_their_hints(exercise, answer, hint):
    verdict = check(exercise, answer, seed=0)
    assert (verdict.state, hint in verdict.message) == ("wrong", True)
