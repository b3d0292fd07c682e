"""MAX-CUT against annealing and another SB, from weights in to cut out. Needs the extra `peers`."""

import warnings

import dimod
import numpy as np
import simulated_bifurcation
import torch
from dwave.samplers import SimulatedAnnealingSampler
from scipy import sparse

import sbedu
from benchmarks.common import public_files, seconds, table, timed, times, verdict
from sbedu.examples import random_graph
from sbedu.formats import load_graph

PAGE = "performance.md"
SEEDS = range(7)


def both(weights, seed):
    return sbedu.solve_maxcut(weights, seed=seed).cut


def annealing(weights, seed):
    edges = sparse.triu(weights).tocoo()
    quadratic = edges.row, edges.col, edges.data
    model = dimod.BQM.from_numpy_vectors(np.zeros(weights.shape[0]), quadratic, 0, "SPIN")
    best = SimulatedAnnealingSampler().sample(model, num_reads=16, seed=seed).first
    return (edges.data.sum() - best.energy) / 2


def bifurcation(weights, seed):
    torch.manual_seed(seed)
    matrix = torch.tensor(weights.toarray(), dtype=torch.float32)
    with warnings.catch_warnings(action="ignore"):
        _, energy = simulated_bifurcation.minimize(
            matrix, domain="spin", agents=16, max_steps=2000, mode="discrete", verbose=False
        )
    return (weights.sum() - float(energy)) / 4


def gset():
    solvers, rows = (both, annealing, bifurcation), []
    for solver in solvers:
        solver(sparse.csr_array(random_graph(30, 0.2), dtype=float), 0)
    for row in public_files(kind="maxcut"):
        graph = load_graph(row["path"])
        weights = graph.matrix(graph.edge_weights)
        found = {solver: [] for solver in solvers}
        for seed in SEEDS:  # in turns, so that a slow spell of the computer meets all
            for solver in solvers:
                if solver is not bifurcation or graph.n < 2000 or seed < 2:
                    found[solver].append(timed(solver, weights, seed))
        (cut, took), *peers = (
            (np.mean(found[solver], axis=0)[0], np.median(found[solver], axis=0)[1])
            for solver in solvers
        )
        raw = np.mean([sbedu.solve_maxcut(weights, seed=s, polish=False).cut for s in SEEDS])
        line = [row["path"].name, row["best_known"], f"{cut:.1f} ({raw:.1f})", seconds(took)]
        for (theirs, their_time), factor in zip(peers, (5, 20), strict=True):
            met = cut >= theirs and their_time >= factor * took
            line += [f"{theirs:.1f}", f"{times(their_time / took)}, {verdict(met)}"]
        rows.append(line)
    ours = "Graph", "Best known", "sbedu (SB alone)", "Our time"
    return table((*ours, "Annealing", "Its time", "`simulated-bifurcation`", "Its time"), rows)
