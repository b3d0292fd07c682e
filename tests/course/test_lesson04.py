import numpy as np
import pytest

from sbedu import Params
from sbedu.course import check
from sbedu.course.widgets.heatmaps import DT, STEPS, C, _Survey, score_map, ttst_map
from sbedu.examples import random_graph
from sbedu.learning import Bench


def move(panel, **values):
    for name, value in values.items():
        panel.controls[name].value = value
    assert panel.wait().error.value == ""
    return panel


def cells(panel, figure=0):
    return np.array(panel.figures[figure].data[0].z, float)


def stiffness(density):
    eigenvalue = np.linalg.eigvalsh(random_graph(200, density))[-1]
    return np.outer(np.square(DT), 1 + np.array(C) * eigenvalue)


def test_the_cliff_is_at_a_stiffness_of_four_and_more_steps_lift_only_the_slope():
    panel = score_map()
    short, long = cells(move(panel)), cells(move(panel, steps=400))
    assert short[6, 3] == Bench(random_graph(200, 0.2)).trial(Params(C[3], DT[6], 100), 8).mean_size
    assert not short[stiffness(0.2) > 5].any()
    assert not long[stiffness(0.2) > 5].any()
    assert (long > 20).sum() > (short > 20).sum() + 10
    assert abs(long[:4] - short[4:8])[stiffness(0.2)[4:8] < 4].mean() < 1  # equal dt * steps
    dense = cells(move(panel, steps=100, density=0.4))
    assert not dense[stiffness(0.4) > 5.5].any()
    assert dense[(stiffness(0.4) > 2) & (stiffness(0.4) < 4)].all()
    limit = next(panel.figures[0].select_traces({"name": "limit"})).y
    assert abs((stiffness(0.4) < 4).sum(axis=0) - 0.5 - limit).max() < 0.6


def test_a_click_shows_that_run():
    panel = move(score_map())
    panel.click(0, 0, [8, 5])  # beyond the cliff
    run = move(panel).figures[1]
    assert run.layout.title.text.endswith("c = 0.64, dt = 0.8")
    assert "ends with 0 chosen" in panel.text.value
    assert np.nanmax(np.array(run.data[0].y, float)) < 0
    move(panel, cell=(6, 4))
    assert panel.figures[1].data[2].y[-1] < -20


def test_a_survey_fills_row_by_row_and_goes_on_where_it_stopped():
    survey, grid = _Survey(0.2, "cpu", 2), [[Params(0.3, dt, 20)] for dt in (0.1, 0.2)]
    work = survey.fill(grid)
    assert [next(work)[1], next(work)[1]] == [0, 0.5]
    assert [done for _, done in survey.fill(grid)] == [0.5, 1]


def test_the_least_ttst_is_at_a_middling_length_and_follows_the_target():
    def winner(**values):
        labels = np.array(move(panel, **values).figures[1].data[0].text)
        times = np.where(labels == "∞", "inf", labels).astype(float)
        success, steps = cells(panel) / 100, np.array(STEPS)[:, None]
        with np.errstate(divide="ignore"):
            shots = np.maximum(np.log(100) / abs(np.log(1 - success)), 1)
        assert np.allclose(times, steps * shots, atol=0.51)
        return STEPS[times.min(axis=1).argmin()], times.min()

    panel = ttst_map()
    steps, least = winner()
    assert STEPS[0] < steps < STEPS[-1]
    assert winner(percent=80)[0] < steps
    assert winner(percent=99, stiffness=0.2)[1] > 2 * least


@pytest.mark.parametrize("make", [score_map, ttst_map])
def test_the_maps_run_on_the_chosen_machine(make, monkeypatch):
    monkeypatch.setattr("sbedu.course.widgets.heatmaps.NODES", 30)
    monkeypatch.setattr("sbedu.course.widgets.heatmaps.STEPS", (10, 40))
    panel = make()
    on_cpu = cells(move(panel))
    assert not np.array_equal(cells(move(panel, machine="emulator")), on_cpu)
    assert np.corrcoef(cells(panel).ravel(), on_cpu.ravel())[0, 1] > 0.9
    assert "run on emulator" in panel.text.value


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        ("4.1", 0.9, "keeps c·dt the same"),
        ("4.1", 0.033, "longer step"),
        ("4.1", "more", "Give a number"),
        ("4.2", lambda G, c: 4 / (1 + c * np.linalg.eigvalsh(G)[-1]), "square root"),
        ("4.2", lambda G, c: 2 / (c * np.linalg.eigvalsh(G)[-1]) ** 0.5, "own spring"),
        ("4.2", lambda G, c: 2 / (1 + c * G.sum() / len(G)) ** 0.5, "mean degree"),
        ("4.2", lambda G, c: 1.0, "comes last"),
        ("4.3", lambda scores, best: np.mean(scores >= 0.99 * max(scores)), "Whose best"),
        ("4.3", lambda scores, best: np.mean(scores >= best), "99%"),
    ],
)
def test_wrong_answers_get_their_hints(exercise, answer, hint):
    verdict = check(exercise, answer, seed=0)
    assert (verdict.state, hint in verdict.message) == ("wrong", True)
