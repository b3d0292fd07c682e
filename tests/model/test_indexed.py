import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from sbedu import IndexedJ, SbeduError
from sbedu.examples import random_graph
from tests.helpers import seeds


@given(
    st.integers(1, 30), st.integers(1, 600), seeds, st.sampled_from([np.asarray, sparse.csr_array])
)
def test_lossless_packed_and_multiplies(n, values, seed, kind):
    rng = np.random.default_rng(seed)
    J, x = rng.choice([0, *rng.normal(size=values - 1)], (n, n)), rng.normal(size=n)
    indexed = IndexedJ.encode(kind(J))
    assert sorted(indexed.table) == sorted(set(J.ravel()))
    assert indexed.bits == math.ceil(math.log2(len(indexed.table)))
    assert indexed.nbytes == math.ceil(n * n * indexed.bits / 8)
    assert np.array_equal(indexed.decode(), J)
    assert indexed.mac(x) == pytest.approx(J @ x)


def test_an_mis_matrix_takes_a_32nd_of_float32():
    J = -random_graph(200, 0.1).astype(np.float32)
    assert IndexedJ.encode(J).nbytes == J.nbytes / 32


def test_int16_positions_do_not_overflow():
    x = np.full(2048, 32767, np.int16)
    assert (IndexedJ.encode(np.ones((2048, 2048))).mac(x) == 2048 * 32767).all()


def test_nothing_and_too_much():
    assert IndexedJ.encode(np.zeros((0, 0))).decode().shape == (0, 0)
    with pytest.raises(SbeduError, match="Keep a J of this size sparse"):
        IndexedJ.encode(sparse.eye_array(10**6))
