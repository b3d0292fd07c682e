import networkx as nx
import pytest

import sbedu
from sbedu.examples import CODE_OPTIMA, code_graph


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
