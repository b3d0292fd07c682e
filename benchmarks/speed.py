"""The kernel against this processor's limit, and the costs around it."""

import re
from functools import partial
from unittest.mock import patch

import networkx as nx
import numba
import numpy as np
from llvmlite.binding import get_host_cpu_features
from scipy import sparse

import sbedu
from benchmarks import solvers
from benchmarks.common import best_times, in_own_process, seconds, table, target, timed, times
from benchmarks.families import sparse_graph
from sbedu.examples import random_graph
from sbedu.machines import Job, start_state
from sbedu.machines.cpu import run_shot
from sbedu.machines.cpu.couplings import lay_out
from sbedu.machines.cpu.kernel import State, advance
from sbedu.machines.cpu.simd import TILE, WORD, add_tile
from sbedu.model.convert import as_graph
from sbedu.problems import IndependentSet

PAGE = "performance.md"


@numba.njit
def _add_rows_in_cache(sums, bits, rows, deltas):
    for _ in range(1000):
        add_tile(sums, bits, 0, rows, deltas)


def kernel():
    model, params = IndependentSet(random_graph(2000, 0.1)).encode(), sbedu.Params()
    J, job = lay_out(model, params.c), Job(model, params, *start_state(model, 0, [0]))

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
    shot, loop = best_times(
        partial(run_shot, J, job, 0), partial(_add_rows_in_cache, *arrays), repeats=200
    )
    peak = 1e6 * TILE / loop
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


def overheads():
    rows = [*_small_calls(), *_threads(), *_time_limits(), *_avx2()]
    return table(("Work", "Measured"), rows)


def _small_calls():
    small = [nx.gnp_random_graph(20, p, seed) for p in (0.1, 0.4, 0.8) for seed in range(100, 140)]
    optima = [len(solvers.cp_sat(nx.to_scipy_sparse_array(graph), 10, 0)) for graph in small]
    hits = [
        sbedu.solve_mis(graph, seed=seed).size == best
        for graph, best in zip(small, optima, strict=True)
        for seed in range(10)
    ]
    each = best_times(lambda: list(map(sbedu.solve_mis, small)))[0] / len(small)
    target("a call on 20 nodes in 0.5 ms", each < 5e-4)
    yield "A call on a networkx graph of 20 nodes", seconds(each)
    target("every such call finds the optimum", all(hits))
    yield "Such calls that find CP-SAT's optimum", f"{sum(hits):,} of {len(hits):,}"


def _threads():
    graph = as_graph(random_graph(2000, 0.1, 100))

    def solve(threads, shots):
        with patch.object(numba.config, "NUMBA_NUM_THREADS", threads):
            sbedu.solve_mis(graph, seed=0, shots=shots)

    for shots in (4, 16):
        one, two = best_times(partial(solve, 1, shots), partial(solve, 2, shots), repeats=60)
        work = f"Two threads against one: ER(2000, 0.1), {shots} shots"
        target(f"1.7× as fast on two threads, with {shots} shots", one >= 1.7 * two)
        yield work, f"{one / two:.2f}×"


def _time_limits():
    graphs = [sparse.csr_array(random_graph(n, 0.1, 100)) for n in (20, 500, 2000)]
    for solve in (sbedu.solve_mis, sbedu.solve_maxcut):
        solve(graphs[0], time_limit=0.01)
        runs = [
            (*timed(solve, graph, time_limit=limit), limit)
            for graph in (*graphs, sparse_graph(20_000))
            for limit in (0.05, 0.2, 1)
        ]
        # An answer that is proven comes at once.
        worst = max(abs(t / limit - 1) for r, t, limit in runs if not getattr(r, "proven", False))
        work = f"`{solve.__name__}`'s worst miss of `time_limit`: 0.05 to 1 s, 20 to 20,000 nodes"
        target(f"`{solve.__name__}` within 20% of `time_limit`", worst <= 0.2)
        yield work, f"{worst:.0%}"


def one_thread_times():
    graphs = as_graph(random_graph(2000, 0.1, 100)), sparse_graph(2000)
    solves = zip((sbedu.solve_mis, sbedu.solve_maxcut), graphs, strict=True)
    return best_times(*(partial(solve, graph, seed=0) for solve, graph in solves))


def _avx2():
    if not get_host_cpu_features().get("avx512bw"):
        return  # both runs would use AVX2

    def measure(**settings):
        settings["NUMBA_NUM_THREADS"] = "1"
        return in_own_process(
            f"import os; os.environ.update({settings})\n"
            "import benchmarks.speed as s; print(s.one_thread_times())"
        )

    turns = [
        (measure(), measure(NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="")) for _ in range(3)
    ]
    native, avx2 = np.min(turns, axis=0)
    works = "a set in ER(2000, 0.1)", "a cut of 2,000 nodes of degree 10"
    for work, ratio in zip(works, avx2 / native, strict=True):
        yield f"Time with AVX2 alone, against AVX-512: {work}", times(ratio)
