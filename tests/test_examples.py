import networkx as nx
import pytest

import sbedu
from sbedu.examples import CODE_OPTIMA, cities, code_graph, random_graph, signed_graph


@pytest.mark.parametrize(
    ("kind", "length"), [(k, n) for k, known in CODE_OPTIMA.items() for n in known]
)
def test_code_graphs_have_the_published_optima(kind, length):
    assert (
        sbedu.solve_mis(code_graph(kind, length), shots=32, seed=0).size
        == CODE_OPTIMA[kind][length]
    )


@pytest.mark.parametrize(
    ("kind", "length", "path"),
    [
        ("1dc", 8, "sloane/1dc_256.txt"),
        ("2dc", 7, "qoblib/sloane_2dc_128.gph"),
        ("1tc", 6, "sloane/1tc.64.txt"),
        ("1et", 6, "sloane/1et.64.txt"),
        ("1zc", 7, "qoblib/sloane_1zc_128.gph"),
    ],
)
def test_code_graphs_match_sloanes_files(public, kind, length, path):
    assert nx.could_be_isomorphic(code_graph(kind, length), sbedu.read_graph(public / "mis" / path))


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (random_graph, (5, 10), "p must be a probability, from 0 to 1, not 10"),
        (random_graph, (5, 0.5, -1), "seed must be a whole number of at least 0, not -1"),
        (signed_graph, (5, 0.5, None), "seed must be a whole number of at least 0, not None"),
        (cities, (5, 1.5), "seed must be a whole number of at least 0, not 1.5"),
    ],
)
def test_bad_arguments_are_named(make, arguments, message):
    with pytest.raises(sbedu.SbeduError, match=message):
        make(*arguments)
