"""From `sbedu assignments` to a CSV of grades, with the real nbgrader."""

import re
import sys

import pytest

from lessons.labs import classroom, sources
from sbedu.course.labs.rungs import rungs_of

LAB_B = "B_your_own_machine"
STUDENTS = ["solved", "blank", "half", "troubled"]
CLASSES = [
    pytest.param(LAB_B, ["half"], id="one student"),
    *(
        pytest.param(lab.stem, STUDENTS, id=lab.stem, marks=pytest.mark.grading)
        for lab in sources()
    ),
]


@pytest.mark.parametrize(("lab", "students"), CLASSES)
def test_each_student_gets_the_points_of_their_own_right_rungs(lab, students, tmp_path):
    classroom.release(tmp_path, lab)
    released = (tmp_path / "release" / lab / f"{lab}.ipynb").read_text(encoding="utf-8")
    assert not re.search(r"SOLUTION|HIDDEN|\.grade\(|Model answer|Rubric|\]\(\.\./", released)
    source, blank = (classroom.cells(tmp_path, stage, lab) for stage in ("source", "release"))
    points = {rung.name: rung.points for rung in rungs_of(lab[0])}
    for name in points:
        assert blank[name] == re.sub(
            r"(?s)# BEGIN SOLUTION.*?# END SOLUTION", "return ...  # your code here", source[name]
        )
        assert "HIDDEN" in source[f"check-{name}"]

    solved = {name: source[name] for name in points}
    first, second, third, *_ = points
    upper_half = list(points)[len(points) // 2 :]  # with nothing below to stand on
    troubled = {
        first: blank[first].replace("return ...", "while True: pass"),
        second: f'lab.borrow("{second}")',
        third: source[third],
        f"check-{first}": "pass",  # a test that a student has changed is put back
    }
    submissions = {
        "solved": solved,
        "blank": {},
        "half": {name: solved[name] for name in upper_half},
        "troubled": troubled,
    }
    earned = {
        "solved": sum(points.values()),
        "blank": 0,
        "half": sum(points[name] for name in upper_half),
        "troubled": points[third],
    }
    for student in students:
        classroom.submit(tmp_path, lab, student, submissions[student])
    assert classroom.grades(tmp_path, lab) == {student: earned[student] for student in students}


@pytest.mark.grading
def test_an_endless_loop_outside_a_check_costs_at_most_its_notebook(tmp_path):
    classroom.release(tmp_path, LAB_B)
    with (tmp_path / "nbgrader_config.py").open("a") as settings:
        settings.write("c.Execute.iopub_timeout = 5\n")
        settings.write(
            "c.Execute.timeout_func = lambda cell: 5 if 'while' in cell.source else 30\n"
        )
    hop = classroom.cells(tmp_path, "source", LAB_B)["hop"]
    compiled = "@numba.njit\ndef f(x):\n    while x[0] < 1: x[1] += 1\nf(np.zeros(2))"
    for student, code in {"a": compiled, "b": "while True: pass", "c": ""}.items():
        classroom.submit(tmp_path, LAB_B, student, {"hop": f"{hop}\n{code}"})
    assert classroom.grades(tmp_path, LAB_B) == {"a": 0, "b": 2, "c": 2}


def test_an_instructors_edits_are_kept(sbedu_command, tmp_path):
    assert sbedu_command("assignments", tmp_path)[0] == 0
    notebook, settings = tmp_path / f"source/{LAB_B}/{LAB_B}.ipynb", tmp_path / "nbgrader_config.py"
    notebook.write_text("my own edition")
    settings.unlink()
    assert sbedu_command("assignments", tmp_path)[0] == 0
    assert (notebook.read_text(), settings.exists()) == ("my own edition", True)


def test_without_nbgrader_the_cure_is_named(sbedu_command, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "nbgrader", None)
    status, _, err = sbedu_command("assignments", tmp_path / "course")
    assert (status, "`teach`" in err, (tmp_path / "course").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("words", "lessons", "labs"),
    [([], True, False), (["--no-solutions"], False, False), (["--lab-solutions"], True, True)],
)
def test_labs_come_without_solutions_unless_asked(sbedu_command, tmp_path, words, lessons, labs):
    sbedu_command("lab", tmp_path, "--copy-only", *words)
    assert (tmp_path / f"labs/{LAB_B}.ipynb").exists()
    assert (tmp_path / "solutions/00_start_here.ipynb").exists() == lessons
    assert (tmp_path / f"solutions/labs/{LAB_B}.ipynb").exists() == labs
