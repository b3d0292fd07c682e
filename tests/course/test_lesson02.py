import math

import numpy as np
import pytest

from sbedu.course import check
from sbedu.course.widgets.indexing import SMALL, X, count_values, step_through_mac
from sbedu.examples import cities


def test_rules_give_few_values_and_data_about_pairs_gives_many():
    panel = count_values()
    for n in (36, 576):
        panel.controls["n"].value = n
        tour = len(np.unique(cities(math.isqrt(n))[1])) + 1  # zero, distances and the penalty
        counts = {"MIS": 2, "matching": 2, "MAX-CUT": 2, "MAX-CUT ±1": 3, "TSP": tour}
        for place, (kind, count) in enumerate(counts.items()):
            panel.controls["kind"].value = kind
            histogram, storage = (figure.data[0] for figure in panel.figures)
            assert f"Ours: {count} values" in panel.text.value
            assert sum(histogram.y) == n * n
            assert len(histogram.x) == count or kind == "TSP"
            bits = math.ceil(math.log2(count)) + 32 * count / n**2
            assert storage.x[place] == pytest.approx(bits)
    panel.controls["kind"].value = "real-valued"
    assert panel.figures[1].data[0].x[-1] > 32


def test_the_paper_stands_beside_ours():
    panel = count_values()
    assert list(panel.figures[0].data[0].x) == pytest.approx([-1, 0])
    assert "The paper: 2 values" in panel.text.value


@pytest.mark.parametrize(("kind", "count"), [("MIS", 2), ("MAX-CUT ±1", 3), ("TSP, 3 cities", 5)])
def test_accumulators_fill_entry_by_entry_and_end_at_the_plain_product(kind, count):
    panel, J = step_through_mac(), SMALL[kind].J.toarray()
    panel.controls["kind"].value, panel.controls["row"].value = kind, 7
    table = [0, *sorted(set(J[J != 0]))]
    assert len(table) == count
    for done in (0, 1, 5, 9):
        panel.controls["done"].value = done
        sums = [X[:done][J[7, :done] == value].sum() for value in table]
        assert list(panel.figures[1].data[0].y) == sums
    assert panel.text.value.count(f"= {J[7] @ X:g}.") == 2

    assert [
        [table[int(code, 2)] for code in row] for row in panel.figures[0].data[0].text
    ] == J.tolist()
    panel.controls["decoded"].value = True
    assert np.array(panel.figures[0].data[0].text, float).tolist() == J.tolist()


def mac_in(dtype):
    return lambda table, row, x: sum(v * x[row == t].sum(dtype=dtype) for t, v in enumerate(table))


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        ("2.1", 3_000_000, "number of bits"),
        ("2.1", 250_000, "only four"),
        ("2.1", "lots", "whole number"),
        ("2.2", lambda J: len(np.unique(J)), "number of values"),
        ("2.2", lambda J: np.log2(len(np.unique(J))), "round up"),
        ("2.2", lambda J: math.ceil(math.log2(len(np.unique(J[J != 0])))), "Count zero"),
        ("2.2", lambda J: math.ceil(math.log2(J.size)), "fewer than"),
        ("2.2", lambda J: max(1, math.ceil(math.log2(len(np.unique(J))))), "No bit"),
        ("2.3", mac_in(np.int16), "wrong for large"),
        ("2.3", lambda table, row, x: row @ x, "even for small"),
    ],
)
def test_wrong_answers_get_their_hints(exercise, answer, hint):
    verdict = check(exercise, answer, seed=0)
    assert (verdict.state, hint in verdict.message) == ("wrong", True)


@pytest.mark.parametrize("dtype", [np.int32, int, float, None])
def test_any_wide_accumulator_is_right(dtype):
    assert check("2.3", mac_in(dtype))
