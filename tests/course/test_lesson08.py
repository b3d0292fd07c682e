import math
import multiprocessing
import subprocess
import sys
import threading
from itertools import combinations

import numpy as np
import pytest

from sbedu import calibration, tdma
from sbedu.course import check
from sbedu.course.plots.tdma import CARD, MAX_EDGES
from sbedu.course.widgets.tdma import frame, iterations, race, warmup
from sbedu.course.widgets.tdma.benchmark import Benchmark
from sbedu.course.widgets.tdma.navigation import STAGES, Navigation
from sbedu.learning import Latency


@pytest.fixture(autouse=True)
def _no_pauses_and_no_strays(monkeypatch):
    monkeypatch.setattr(frame, "PAUSE", 0)
    before = set(multiprocessing.active_children())
    yield
    assert set(multiprocessing.active_children()) <= before


def trace(figure, name):
    return next(figure.select_traces({"name": name}))


def nodes(figure, name):
    return [int(label) for label in trace(figure, name).hovertext]


def move(panel, **values):
    for name, value in values.items():
        panel.controls[name].value = value
    assert not panel.wait().error.value


def press(panel, label):
    assert not panel.buttons[label].disabled
    panel.buttons[label].click()
    assert not panel.wait().error.value


def test_each_stage_draws_its_graph():
    panel, net = Navigation(), tdma.random_field(100, radius=0.2, seed=0)

    def hears(a, b):
        return math.dist(net.points[a], net.points[b]) <= 0.2

    unit = sum(hears(a, b) for a, b in combinations(net.labels, 2))
    clashes = sum(
        hears(a, net.parent[b]) or hears(b, net.parent[a]) for a, b in combinations(net.parent, 2)
    )
    for stage, edges in zip(STAGES, (0, unit, 100, clashes), strict=True):
        press(panel, stage)
        assert len(panel.figures[0].data[0].x) == 3 * edges
    move(panel, sensors=200, radius=0.3)
    press(panel, "Interference")
    assert len(panel.figures[0].data[0].x) <= 3 * MAX_EDGES
    assert "is drawn" in panel.figures[0].layout.title.text


def test_generate_strews_anew_and_shows_the_stages_in_turn():
    panel = Navigation()
    before = trace(panel.figures[0], "sensor").x
    titles = [view.figures[0].layout.title.text for view in panel.generate()]
    assert all(title.startswith(stage) for title, stage in zip(titles, STAGES, strict=True))
    press(panel, "Tree")
    assert not np.array_equal(trace(panel.figures[0], "sensor").x, before)


def test_the_slots_on_show_are_a_right_schedule_and_ranges_may_overlap():
    panel, slots = Navigation(), []
    move(panel, sensors=25, radius=0.3, tree="nearest")
    net = tdma.random_field(25, radius=0.3, seed=0, tree="nearest")
    while "Finished" not in panel.text.value:
        press(panel, "Manual")
        field, problem, so_far = panel.figures
        slots.append(nodes(field, "sends"))
        assert nodes(field, "receives") == [net.parent[sender] for sender in slots[-1]]
        assert set(nodes(problem, "sends")) == set(slots[-1]) <= set(nodes(problem, "leaf"))
        assert list(so_far.data[0].y) == [len(slot) for slot in slots]
        rim = trace(field, "range")
        assert math.dist((rim.x[5], rim.y[5]), net.points[slots[-1][0]]) == pytest.approx(0.3)
    assert tdma.verify(net, slots) == []
    assert f"{len(slots)} slots in" in panel.text.value
    assert any(math.dist(*net.points[[a, b]]) < 0.6 for a, b in combinations(slots[0], 2))
    press(panel, "Manual")
    assert nodes(panel.figures[0], "sends") == slots[0]
    panel.tour.slot = len(slots) - 3
    press(panel, "Auto")
    assert nodes(panel.figures[0], "sends") == slots[-1]


def test_a_slot_that_stop_kept_from_showing_is_not_skipped():
    tour = Navigation().tour
    views = tour.auto()
    next(views), next(views)
    views.close()
    assert tour.manual().figures[0].layout.title.text.startswith("Slot 2:")


def test_unreachable_sensors_and_the_machine_are_reported():
    panel = Navigation()
    move(panel, radius=0.125, machine="emulator")
    lost = tdma.random_field(100, radius=0.125, seed=0).unreachable
    press(panel, "Manual")
    assert set(nodes(panel.figures[0], "unreachable")) == lost != set()
    assert f"{len(lost)} of 100 sensors cannot reach" in panel.text.value
    move(panel, sensors=25, radius=0.3)
    press(panel, "Manual")
    assert "ran on emulator" in panel.text.value
    move(panel, radius=0.05)
    press(panel, "Auto")
    assert "nothing to schedule" in panel.text.value


def test_a_race_gives_the_librarys_schedules_and_plays_them_back():
    panel = Benchmark()
    move(panel, sensors=50, radius=0.05)
    assert panel.buttons["Start"].disabled
    press(panel, "Generate")
    move(panel, radius=0.3, tree="nearest", machine="emulator")
    assert panel.buttons["Manual"].disabled
    press(panel, "Start")
    net = tdma.random_field(50, radius=0.3, seed=1, tree="nearest")
    plans = tdma.schedule(net, seed=0, machine="emulator"), tdma.schedule(net, "networkx")
    assert [bar.value for bar in panel.bars.values()] == [1, 1]
    assert panel.replay.race.steps["sb"][0].machine == "emulator"
    assert "times as long" in panel.text.value
    assert "16.935 s" in panel.text.value
    press(panel, "Manual")
    for figure, plan in zip(panel.figures, plans, strict=True):
        assert f"{len(plan.slots)} slots in" in figure.layout.annotations[0].text
        assert set(nodes(figure, "sends")) == plan.slots[0]
    panel.replay.slot = max(len(plan.slots) for plan in plans) - 2
    press(panel, "Auto")
    assert max(len(nodes(figure, "sends")) for figure in panel.figures) == 1
    assert all(len(nodes(figure, "done")) >= 49 for figure in panel.figures)


def test_no_process_outlives_stop_a_new_run_a_new_field_or_another_panels_run():
    panel, other = Benchmark(), Benchmark()
    endings = (
        panel.buttons["Stop"].click,
        panel.buttons["Start"].click,
        panel.buttons["Generate"].click,
        other.buttons["Start"].click,
    )
    for end in endings:
        panel.buttons["Start"].click()
        racers = list(panel.replay.race._processes)
        assert [racer.is_alive() for racer in racers] == [True, True]
        end()
        assert [racer.is_alive() for racer in racers] == [False, False]
    press(other, "Stop")
    assert not panel.wait().error.value


def test_a_process_that_dies_is_reported_and_takes_the_other_with_it():
    panel = Benchmark()
    panel.buttons["Start"].click()
    panel.replay.race._processes[0].kill()
    assert "has died" in panel.wait().error.value


def test_no_process_outlives_a_kernel_that_is_killed_in_mid_slot():
    psutil = pytest.importorskip("psutil")
    script = """
from sbedu.course.widgets.tdma.race import Race
from sbedu.tdma import random_field
race = Race(random_field(2000, 50, seed=0), "cpu")  # NetworkX needs minutes for one slot
race.start()
for solver in race.watch():
    print(solver, flush=True)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as kernel:
        assert kernel.stdout.readline().strip() == b"sb"
        children = psutil.Process(kernel.pid).children()
        try:
            kernel.kill()
            kernel.communicate(timeout=60)  # the output ends when the last process holding it does
        except subprocess.TimeoutExpired:
            for child in filter(psutil.Process.is_running, children):
                child.kill()
            raise
    assert len(children) >= 2


def test_a_racer_rehearses_before_it_is_ready_and_passes_errors_on(monkeypatch):
    monkeypatch.setattr(race, "follow_parent", lambda: None)
    warmup.rehearse.cache_clear()
    ours, theirs = multiprocessing.Pipe()
    racer = threading.Thread(target=race._compete, args=(theirs, "sb", "cpu"), daemon=True)
    with ours, theirs:
        racer.start()
        assert ours.recv() is race.READY
        assert warmup.rehearse.cache_info().currsize == 1
        ours.send("no network")
        assert "must be a tdma.Network" in ours.recv()
        racer.join()


def test_the_iterations_show_each_step_and_keep_the_modelled_machine_apart(monkeypatch):
    def slow_from_128_nodes(sizes, steps):
        return [Latency("cpu", n, s, 1 if n >= 128 else 1e-6) for n in sizes for s in steps]

    monkeypatch.setattr(calibration, "measure", slow_from_128_nodes)
    monkeypatch.setattr(iterations, "_card_selector", iterations._card_selector.__wrapped__)
    panel = iterations.iteration_plots().wait()
    sizes, density = (trace(panel.figures[0], name).y for name in ("nodes", "density"))
    assert (sizes[0] > 1000, sizes[-1], density[0] < 0.05, density[-2]) == (True, 1, True, 1)
    assert set(trace(panel.figures[0], "machine").y) == {"cpu", "none"}
    assert "odelled" not in panel.text.value

    move(panel, sensors=200, neighbours=8, machine="emulator")
    net = tdma.random_field(200, 8, seed=0)
    with pytest.warns(UserWarning, match="cannot reach"):
        steps = tdma.schedule(net, seed=0, machine="emulator").steps
    drawn = {line.name: list(line.y) for line in panel.figures[0].data}
    assert drawn["Gini"] == [s.features.gini if s.features.n > 1 else None for s in steps]
    assert drawn["dt"] == [step.params and step.params.dt for step in steps]
    assert drawn["machine"][0] == "emulator"
    assert "cannot reach" in panel.text.value

    move(panel, machine="cpu", neighbours=50, card=True)
    sizes, machines = (trace(panel.figures[0], name).y for name in ("nodes", "machine"))
    assert {m for n, m in zip(sizes, machines, strict=True) if n >= 128} == {CARD}
    assert {m for n, m in zip(sizes, machines, strict=True) if n <= 32} == {"cpu", "none"}
    assert "modelled" in panel.figures[0].layout.title.text
    assert panel.figures[0].layout.shapes[0].x0 == 0.5


def test_the_tree_matters_as_the_lesson_says():
    def slots(tree):
        fields = [tdma.random_field(300, 30, seed=seed, tree=tree) for seed in range(3)]
        return sum(len(tdma.schedule(field, seed=0, estimator="rule").slots) for field in fields)

    assert slots("nearest") < slots("hops") < slots("mst")


def test_the_road_of_the_first_exercise():
    net = tdma.Network([(x, 0) for x in range(-5, 6)], 1, base=5)
    assert check("8.1", len(tdma.schedule(net, seed=0).slots))
    assert check("8.1", net.lower_bound)


def latest_first(children, node):
    ready = sorted((latest_first(children, child) for child in children[node]), reverse=True)
    return ready[0] + len(ready) if ready else 0


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        ("8.1", 10, "one sensor at a time"),
        ("8.1", 5, "fifth slot"),
        ("8.1", "six", "whole number"),
        ("8.2", lambda senders, parent, points, r: senders, "parents only"),
        ("8.2", lambda senders, parent, points, r: {parent[s] for s in senders}, "its own child"),
        ("8.2", lambda senders, parent, points, r: set(), "hears them all"),
        ("8.3", latest_first, "hear first"),
        ("8.3", lambda children, node: 1, "one child in a slot"),
    ],
)
def test_wrong_answers_get_their_hints(exercise, answer, hint):
    verdict = check(exercise, answer, seed=0)
    assert (verdict.state, hint in verdict.message) == ("wrong", True)
