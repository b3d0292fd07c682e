import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from sbedu import Ising, Params, SbeduError
from tests.helpers import all_spins, random_model, seeds

kinds = st.sampled_from([np.asarray, sparse.csr_array, sparse.coo_matrix])


@given(st.integers(1, 6), seeds, kinds)
def test_energy_is_the_papers_sum_even_with_a_diagonal(n, seed, kind):
    rng = np.random.default_rng(seed)
    J, h = rng.normal(size=(n, n)), rng.normal(size=n)
    J = J + J.T
    model = Ising(kind(J), h, 1.5)
    for s in all_spins(n):
        pairs = sum(J[i, j] * s[i] * s[j] for i in range(n) for j in range(n))
        assert model.energy(s) == pytest.approx(-pairs / 2 + h @ s + 1.5)


@given(st.integers(1, 6), seeds, kinds)
def test_qubo_keeps_every_energy_both_ways(n, seed, kind):
    Q = np.random.default_rng(seed).integers(-5, 6, (n, n))
    model, spins = Ising.from_qubo(kind(Q), offset=3), all_spins(n)
    back, offset = model.to_qubo()
    for s, b in zip(spins, (spins + 1) // 2, strict=True):
        assert model.energy(s) == pytest.approx(b @ Q @ b + 3)
        assert b @ back @ b + offset == pytest.approx(b @ Q @ b + 3)
    assert sparse.issparse(back) == (kind is not np.asarray)


def test_rounding_noise_is_no_asymmetry():
    J = random_model(20).J * (1 + 1e-15 * np.tri(20))
    assert np.array_equal(Ising(J).J, Ising(J).J.T)


def test_the_callers_matrix_is_copied():
    J = np.array([[0.0, 1], [1, 0]])
    model = Ising(J)
    J[:] = 0
    assert model.energy([1, 1]) == -1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Ising([[0, np.nan], [1, 0]]), r"J\[0, 1\] is nan"),
        (lambda: Ising(sparse.csr_array([[0, 1], [np.inf, 0]])), r"J\[1, 0\] is inf"),
        (lambda: Ising([[0, 1], [2, 0]]), r"symmetric, but J\[., .\] is . and J\[., .\] is ."),
        (lambda: Ising(sparse.csr_array([[0, 1], [0, 0]])), "symmetric"),
        (lambda: Ising(np.zeros((2, 3))), r"square.*\(2, 3\)"),
        (lambda: Ising([[0, 1], [1]]), "real numbers"),
        (lambda: Ising([[0, 1j], [1j, 0]]), "real numbers"),
        (lambda: Ising(np.eye(2), [1]), "h must hold 2"),
        (lambda: Ising(np.eye(2), offset=np.nan), "offset.*nan"),
        (lambda: Ising(np.eye(2)).energy([0, 1]), "-1 or 1, not 0"),
        (lambda: Params(c=-1), "c must be greater than 0, not -1"),
        (lambda: Params(dt=np.nan), "dt.*nan"),
        (lambda: Params(steps=2.5), "steps.*2.5"),
    ],
)
def test_errors_name_the_value(make, message):
    with pytest.raises(SbeduError, match=message):
        make()
