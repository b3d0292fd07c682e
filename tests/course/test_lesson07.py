import runpy

import numpy as np
import pytest

from lessons.build import sources
from sbedu import SbeduError
from sbedu.course import check
from sbedu.course.widgets.selection import decision_boundary, measured_latencies
from sbedu.learning import Latency
from sbedu.learning.selector import calibration_path
from sbedu.machines.fpga.profiles import BOARDS, PAPER

HOST = 1e-4
# A made-up CPU, so that no assertion depends on a clock.
CPU = {
    (n, steps): Latency("cpu", n, steps, HOST + 2e-8 * n * steps, HOST)
    for n in (8, 32, 128, 512, 2048)
    for steps in (16, 64, 256, 1024)
}


def card_wins(panel):
    marks = next(panel.figures[0].select_traces({"name": "card wins"}))
    return set(zip(marks.x, marks.y, strict=True))


def card_bar(panel):
    return {part.name: part.y[1] / 1000 for part in panel.figures[1].data}


def test_latencies_follow_machine_size_and_steps(monkeypatch):
    def measure(machines, sizes, steps):
        asked.append(steps)
        return (Latency(m, n, steps[0], n * steps[0], n) for n in sizes for m in machines)

    panel, asked = measured_latencies(), []
    panel.controls["largest"].value = 64
    panel.wait().controls["machine"].value = "emulator"
    cpu, emulator, host = panel.wait().figures[0].data
    assert cpu.x == emulator.x == (8, 16, 32, 64)
    assert all(0 < part < whole for part, whole in zip(host.y, cpu.y, strict=True))
    assert "not the chip's" in panel.text.value

    monkeypatch.setattr("sbedu.course.widgets.selection.measure", measure)
    panel.controls["steps"].value = 4
    panel.wait().buttons["Measure again"].click()
    cpu, _, host = panel.wait().figures[0].data
    assert (cpu.y[0], host.y[0], asked) == (32_000, 8000, [[4], [4]])


def test_marks_are_the_winners_and_the_shading_follows_them():
    panel = decision_boundary(list(CPU.values()))
    assert card_wins(panel) == {
        job
        for job, cpu in CPU.items()
        if HOST + sum(PAPER.modelled(*job, 4).values()) < cpu.seconds
    }
    before = np.array(panel.figures[0].data[0].z)
    assert (before[0, 0], before[-1, -4]) == (0, 1)
    panel.controls["link"].value = 0.01
    assert 0 < np.sum(panel.figures[0].data[0].z) < before.sum()
    assert "modelled" in panel.figures[0].layout.title.text


@pytest.mark.parametrize(("control", "factor"), [("link", 0.01), ("delay", 10)])
def test_a_poor_link_loses_the_short_runs(control, factor):
    panel = decision_boundary(list(CPU.values()))
    assert (512, 64) in card_wins(panel)
    panel.controls[control].value = factor
    assert (512, 64) not in card_wins(panel)
    assert (2048, 1024) in card_wins(panel)


def test_a_slow_clock_keeps_only_large_graphs():
    panel = decision_boundary(list(CPU.values()))
    before = card_bar(panel)
    assert (128, 1024) in card_wins(panel)
    panel.controls["clock"].value = 0.1
    assert min(n for n, _ in card_wins(panel)) > 128
    assert card_bar(panel)["upload"] == before["upload"]
    assert card_bar(panel)["compute"] > 5 * before["compute"]


def test_bars_follow_the_job_and_a_board_holds_only_its_spins():
    panel, board = decision_boundary(list(CPU.values())), BOARDS["12f"]
    for name, value in (("card", board), ("n", 32), ("steps", 256)):
        panel.controls[name].value = value
    assert card_bar(panel) == pytest.approx({"host": HOST, "run": 0} | board.modelled(32, 256, 4))
    assert sum(part.y[0] for part in panel.figures[1].data) == pytest.approx(
        1000 * CPU[32, 256].seconds
    )
    for name, value in (("link", 1000), ("delay", 0.01), ("clock", 100), ("n", 2048)):
        panel.controls[name].value = value
    shading = panel.figures[0].data[0]
    assert 0 < np.array(shading.x)[np.any(shading.z, axis=0)].max() <= board.spins
    assert "does not fit" in panel.text.value
    assert f"{board.spins:,} spins" in panel.text.value


def test_the_boundary_needs_latencies():
    with pytest.raises(SbeduError, match="no latencies of the cpu"):
        decision_boundary([])


def test_the_lesson_saves_no_calibration():
    assert runpy.run_path(str(sources(["07"])[0]))["selector"].modelled
    assert not calibration_path().exists()


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        ("7.1", 150, "they cancel"),
        ("7.1", 75, "not free"),
        ("7.1", "many", "solve for s"),
        ("7.2", lambda cpu, card, picked: (picked != (card < cpu)).sum(), "counted"),
        ("7.2", lambda cpu, card, picked: np.where(picked, card, cpu).sum(), "whole time"),
        ("7.2", lambda a, b, picked: (np.where(picked, a, b) - np.minimum(a, b)).sum(), "swapped"),
        ("7.2", lambda cpu, card, picked: cpu - card, "one sum"),
        ("7.3", lambda host, run, offload, compute: (host + run) / (offload + compute), "decodes"),
        ("7.3", lambda host, run, offload, compute: run / (offload + compute), "machines alone"),
        ("7.3", lambda host, run, offload, compute: run / compute, "whole call"),
    ],
)
def test_wrong_answers_get_their_hints(exercise, answer, hint):
    verdict = check(exercise, answer, seed=0)
    assert (verdict.state, hint in verdict.message) == ("wrong", True)
