"""The kernel against this processor's limit, and the costs around it."""

import re
import timeit

import networkx as nx
import numba
import numpy as np
from scipy import sparse

import sbedu
from benchmarks import solvers
from benchmarks.common import in_own_process, median_time, seconds, table, timed, times, verdict
from sbedu.examples import random_graph
from sbedu.machines import Job, start_state
from sbedu.machines.cpu import run_shot
from sbedu.machines.cpu.couplings import lay_out
from sbedu.machines.cpu.kernel import State, advance
from sbedu.machines.cpu.simd import TILE, WORD, add_tile
from sbedu.problems import IndependentSet

PAGE = "performance.md"


@numba.njit
def _add_rows_in_cache(sums, bits, rows, deltas):
    for _ in range(1000):
        add_tile(sums, bits, 0, rows, deltas)


def kernel():
    model, params = IndependentSet(random_graph(2000, 0.1)).encode(), sbedu.Params()
    J, job = lay_out(model, params.c), Job(model, params, *start_state(model, 0, [0]))
    shot = median_time(lambda: run_shot(J, job, 0), 21)

    # A cached function keeps no assembly, so compile a twin, and count the movers step by step.
    twin, state, moved = (
        numba.njit(advance.py_func, error_model="numpy", _nrt=False),
        State.start(J, job.x[0], job.y[0]),
        0,
    )
    for left in range(params.steps, 0, -1):
        before = state.felt.copy()
        twin(J, state, params.dt, False, 0.0, 0.0, left, 1)
        moved += np.count_nonzero(state.felt != before)
    assembly = twin.inspect_asm(twin.signatures[0])
    widths = {
        job: max(re.findall(rf"{instruction}\s.*%([xyz]mm)", assembly), default="scalar")
        for job, instruction in (
            ("row sums", "vpaddw"),
            ("time evolution", "vmulps"),
            ("rounding", "vcvtps2dq"),
        )
    }
    arrays = (
        np.zeros(TILE, np.int32),
        np.ones(TILE // WORD, np.uint64),
        np.zeros(1000, np.int64),
        np.ones(1000, np.int16),
    )
    peak = 1e6 * TILE / median_time(lambda: _add_rows_in_cache(*arrays), 21)
    share = moved / (params.steps * model.n)
    return (
        "One shot on ER(2000, 0.1) at the paper's c = 0.373, "
        f"dt = 0.2 and 400 steps takes {seconds(shot)} on one core. "
        f"{share:.0%} of the positions change in a step, "
        f"so it does {moved * J.width / shot / 1e9:.0f} billion masked additions a second, "
        f"in place of {params.steps * model.n**2 / shot / 1e9:.0f} billion MACs. "
        "A loop of those additions alone, from the first-level cache, "
        f"does {peak / 1e9:.0f} billion: "
        f"the kernel runs at {moved * J.width / shot / peak:.0%} of that limit. "
        "The widest registers in its assembly are "
        f"{', '.join(f'{width} for {job}' for job, width in widths.items())}."
    )


def sparse_graph(n):
    u, v = np.random.default_rng(0).integers(n, size=(2, 5 * n))
    half = sparse.csr_array((u != v, (u, v)), shape=(n, n))
    return half + half.T


def _measured_apart(expression, **environment):
    prelude = f"import os; os.environ.update({environment})\nimport resource, sbedu\n"
    prelude += "from benchmarks.speed import median_time, random_graph, sparse_graph\n"
    prelude += "from sbedu.model.convert import as_graph\n"
    return in_own_process(f"{prelude}{expression}\nprint([took, resource.getrusage(0).ru_maxrss])")


def overheads():
    small = [nx.gnp_random_graph(20, p, seed) for p in (0.1, 0.4, 0.8) for seed in range(100, 140)]
    optima = [len(solvers.cp_sat(nx.to_scipy_sparse_array(graph), 10, 0)) for graph in small]
    hits = sum(
        sbedu.solve_mis(g, seed=seed).size == best
        for g, best in zip(small, optima, strict=True)
        for seed in range(10)
    )
    each = min(timeit.repeat(lambda: list(map(sbedu.solve_mis, small)), number=1, repeat=7)) / len(
        small
    )

    solve = "graph = {}; took = median_time(lambda: sbedu.solve_mis(graph, {}), {})"
    (fewer, _), (more, peak) = (
        _measured_apart(solve.format(f"sparse_graph({n})", "estimator='rule'", 1))
        for n in (20_000, 200_000)
    )
    dense = solve.format("as_graph(random_graph(2000, 0.1))", "seed=0", 9)
    one, two = (_measured_apart(dense, NUMBA_NUM_THREADS=count)[0] for count in "12")
    avx2 = _measured_apart(
        dense, NUMBA_NUM_THREADS="1", NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES=""
    )[0]

    graphs = [
        small[0],
        sparse.csr_array(random_graph(500, 0.1)),
        sparse.csr_array(random_graph(2000, 0.1)),
        sparse_graph(20_000),
    ]
    sbedu.solve_mis(small[0], time_limit=0.01)
    misses = [
        abs(timed(sbedu.solve_mis, graph, time_limit=limit)[1] / limit - 1)
        for graph in graphs
        for limit in (0.05, 0.2, 1)
    ]
    return table(
        ("Work", "Measured", "Target", ""),
        [
            (
                "A call on a networkx graph of 20 nodes",
                seconds(each),
                "0.5 ms",
                verdict(each < 5e-4),
            ),
            (
                "Such calls that find CP-SAT's optimum",
                f"{hits:,} of {10 * len(small):,}",
                "all",
                verdict(hits == 10 * len(small)),
            ),
            (
                "200,000 nodes of degree 10 against 20,000",
                f"{seconds(more)} and {seconds(fewer)}: {times(more / fewer)}",
                "20× at most",
                verdict(more <= 20 * fewer),
            ),
            ("The memory of that process", f"{peak / 1e3:.0f} MB", "1 GB", verdict(peak < 1e6)),
            (
                "Two threads against one, on ER(2000, 0.1)",
                f"{one / two:.2f}×",
                "1.7×",
                verdict(one >= 1.7 * two),
            ),
            ("Time with AVX2 alone, against AVX-512", times(avx2 / one), "", ""),
            (
                "Worst miss of `time_limit`: 0.05 to 1 s, 20 to 20,000 nodes",
                f"{max(misses):.0%}",
                "20%",
                verdict(max(misses) <= 0.2),
            ),
        ],
    )
