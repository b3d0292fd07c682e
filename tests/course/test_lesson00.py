import pytest

from sbedu import SbeduError
from sbedu.course import check
from sbedu.course.widgets.start import first_schedule, first_set


def test_the_set_follows_graph_size_and_machine():
    panel = first_set()
    for kind, n, size in (("ring", 9, 4), ("ring", 25, 12), ("grid", 25, 13)):
        panel.controls["kind"].value, panel.controls["n"].value = kind, n
        assert len(panel.figures[0].data[-1].x) == size
    panel.controls["machine"].value = "emulator"
    assert "Ran on emulator" in panel.text.value
    assert "modelled" in panel.text.value


def test_each_sensor_sends_in_one_slot_and_early_slots_are_fuller():
    panel, senders = first_schedule(), []
    for _, slot in panel.controls["slot"].options:
        panel.controls["slot"].value = slot
        senders.append(len(next(panel.figures[0].select_traces({"name": "sends"})).x))
    assert (sum(senders), senders[-1]) == (60, 1)
    assert senders[0] > 5


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        ("0.1", 8, "the last one and the first"),
        ("0.1", "seven", "whole number"),
        ("0.2", lambda graph, nodes: True, "joins two of them"),
        (
            "0.2",
            lambda graph, nodes: not any(u in nodes or v in nodes for u, v in graph.edges),
            "One end is fine",
        ),
        ("0.2", lambda graph, nodes: None, "`return` missing"),
        ("0.2", True, "leave out the parentheses"),
        ("0.3", lambda graph: 1 / 0, "ZeroDivisionError"),
        ("0.3", lambda graph: 3, "not of the kind"),
        ("0.3", set, "both ends"),
        ("0.3", lambda graph: {0}, "left it out"),
    ],
)
def test_wrong_answers_get_their_hints(exercise, answer, hint):
    verdict = check(exercise, answer, seed=0)
    assert (verdict.state, hint in verdict.message) == ("wrong", True)


def test_unanswered_and_unknown_exercises():
    assert check("0.1", ...).state == check("0.3", lambda graph: ...).state == "open"
    with pytest.raises(AssertionError, match="Not answered"):
        check("0.1", ...).require()
    with pytest.raises(SbeduError, match="no exercise '77.1'"):
        check("77.1", 1)
