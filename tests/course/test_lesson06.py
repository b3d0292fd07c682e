import re

import networkx as nx
import numpy as np
import pytest

from sbedu import Params
from sbedu.course import check
from sbedu.course.widgets import fpga
from sbedu.examples import random_graph
from sbedu.machines import Job, get_machine, start_state
from sbedu.machines.fpga.bitstreams import read_manifest
from sbedu.problems import IndependentSet


def move(panel, **values):
    for name, value in values.items():
        panel.controls[name].value = value
    assert panel.wait().error.value == ""
    return panel.figures[0].data


def test_the_memory_holds_the_copies_on_its_diagonal():
    panel, graph = fpga.j_memory(), random_graph(50, 0.2)
    assert np.sum(move(panel)[0].z) == 4 * random_graph(250, 0.2).sum()
    for values, words in (
        ({"shots": 8}, r"Runs: 1\..*Speed-up: 8\.0"),
        ({"shots": 9}, r"Runs: 2\."),
        ({"n": 1024}, "Room for 2"),
        ({"n": 1025}, r"Speed-up: 1\.0"),
        ({"chip": "ULX3S 12F"}, "holds 256 spins"),
        ({"n": 50, "shots": 3}, r"Speed-up: 1\.[12]"),
    ):
        memory = move(panel, **values)[0].z
        assert re.search(words, panel.text.value)
    assert np.array_equal(memory, np.pad(np.kron(np.eye(3), graph), (0, 106)))


@pytest.mark.parametrize("stored", [False, True])
def test_with_many_bits_a_rounded_run_is_the_reference(stored):
    model = IndependentSet(random_graph(30, 0.2)).encode()
    job = Job(model, Params(0.25, 0.5, 20), *start_state(model, 0, range(2)))
    exact = get_machine("reference").run(job).x
    assert np.allclose(fpga._rounded_run(job, 40, True, stored), exact, atol=1e-6)
    assert not np.allclose(fpga._rounded_run(job, 3, True, stored), exact, atol=1e-3)


def test_sums_need_fewer_bits_than_the_state():
    def needed(**values):
        *curves, level = move(panel, **values)
        return [
            max((b + 1 for b, y in zip(c.x, c.y, strict=True) if y < 0.9 * level.y[0]), default=0)
            for c in curves
        ]

    panel = fpga.bit_width()
    sums, state = needed()
    assert sums == 0 < state < 8
    assert needed(nearest=False)[1] > state
    dense_sums, dense_state = needed(nearest=True, density=0.4, machine="emulator")
    assert sums < dense_sums < 8
    assert state < dense_state < 8
    assert "Ran on emulator" in panel.text.value


@pytest.mark.parametrize(("macs", "cycles"), [(8, 15), (4, 20), (2, 25)])
def test_the_waveform_shows_rows_of_j_and_their_sums(macs, cycles):
    def followed(**values):
        boxes = move(panel, **values)[-1]
        return boxes, [text.partition(": ")[2] for text in boxes.hovertext]

    panel, graph = fpga.waveform(), nx.Graph(fpga.EDGES)
    before = [float(followed(macs=macs, step=2, row=row)[1][3]) for row in graph]
    for row in graph:
        boxes, (number, bits, total, _) = followed(step=3, row=row)
        assert int(number) == row
        assert {column for column, bit in enumerate(bits) if bit == "1"} == set(graph[row])
        assert float(total) == pytest.approx(sum(before[v] for v in graph[row]), abs=0.003)
    assert macs != 8 or boxes.base[-1] + 1 - boxes.base[0] == 9
    assert f"takes {cycles} cycles" in panel.figures[0].layout.title.text
    assert "the same bits" in panel.text.value


def test_without_amaranth_the_waveform_is_a_picture(monkeypatch):
    monkeypatch.setattr(fpga, "find_spec", lambda name: None)
    panel = fpga.waveform()
    assert "extra `fpga`" in panel.text.value
    assert bytes(panel.children[0].children[0].value).startswith(b"\x89PNG")


def test_indexing_saves_what_the_lesson_says():
    counts = read_manifest()["mac_comparison"]
    plain, indexed = counts["conventional"], counts["indexed"]
    assert re.search(rf"multipliers +{plain['dsps']} +{indexed['dsps']} ", fpga.indexing_savings())
    assert indexed["dsps"] < 10 < counts["macs"] <= plain["dsps"]
    assert 4 * indexed["block_rams"] < plain["block_rams"]


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        ("6.1", 16, "one position"),
        ("6.1", 2064, "one more bit"),
        ("6.1", 26, "doubling"),
        ("6.2", lambda a, b, point: a * b, "scaled twice"),
        ("6.2", lambda a, b, point: a * b / 2**point, "only integers"),
        ("6.2", lambda a, b, point: a * b >> 10, "not about"),
        ("6.3", lambda J, copies: np.kron(np.ones((copies, copies)), J), "off the diagonal"),
        ("6.3", lambda J, copies: np.kron(J, np.eye(copies)), "along the diagonal"),
    ],
)
def test_wrong_answers_get_their_hints(exercise, answer, hint):
    verdict = check(exercise, answer, seed=0)
    assert (verdict.state, hint in verdict.message) == ("wrong", True)
