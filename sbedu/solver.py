"""The paper's pipeline: features, estimate, formulate, select, run, decode."""

from dataclasses import replace
from typing import Any

import numpy as np

from sbedu.formats import load_if_path
from sbedu.learning.estimator import Choice, estimate, resolve
from sbedu.learning.selector import select_machine
from sbedu.machines import Machine
from sbedu.model.params import Params
from sbedu.model.threads import spread
from sbedu.problems.mis import IndependentSet, Shot
from sbedu.solving.rehearsal import rehearse, start_watch
from sbedu.solving.request import Request, Round
from sbedu.solving.results import MisResult

# Long runs gain the last per cent or two, which local search gains in a fraction of the time.
STEPS_BEFORE_POLISH = 400


def solve_mis(
    graph: Any,
    *,
    shots: int = 4,
    seed: int | None = None,
    machine: str | Machine = "auto",
    params: Params | None = None,
    polish: bool = True,
    time_limit: float | None = None,
    weight: Any = None,
    estimator: Choice = None,
) -> MisResult:
    """Find a large set of nodes of which no two are joined.

    `graph` is a networkx graph, a SciPy sparse or NumPy adjacency matrix, or a path. Direction
    and repeated edges are ignored, and self-loops are dropped with a warning. Each shot is
    repaired to an independent, maximal set and, with `polish`, improved by local search.
    `time_limit` (seconds) is spent on more and longer shots. `weight` asks for the heaviest
    set: give a node attribute's name, a mapping, or one weight per node. Unless you give
    `params`, the shipped estimator chooses them, or your `estimator`, or the "rule";
    with `polish`, a shot then takes at most 400 of the steps that were chosen.

    >>> import networkx as nx
    >>> solve_mis(nx.petersen_graph(), seed=0).size
    4
    """
    watch = start_watch(time_limit, _tiny_solve)
    request = Request(shots, seed, machine, params, polish, time_limit)
    problem = IndependentSet(load_if_path(graph), weight)
    estimator = resolve(estimator)
    watch.lap("read")
    features = problem.graph.features()
    watch.lap("features")

    if obvious := problem.obvious_answer():
        found, params, source, machine_name = [obvious] * request.shots, None, "none", "none"
    else:
        params, source = (params, "given") if params else estimate(features, estimator)
        if polish and source != "given":
            params = replace(params, steps=min(params.steps, STEPS_BEFORE_POLISH))
        watch.lap("estimate")
        model = problem.encode()
        watch.lap("formulate")
        machine = select_machine(machine, model, params)
        watch.lap("select")
        found, machine_name = [], machine.name
        for round_ in request.rounds(model.n):
            run = request.run(machine, model, params, round_)
            watch.lap("run")
            repaired = [problem.decode(spins) for spins in run.x]
            watch.lap("decode")
            if polish:
                repaired = _polish(problem, repaired, request, round_)
                watch.lap("polish")
            found += repaired

    best = max(found, key=lambda shot: shot.weight)
    nodes = best.nodes
    watch.lap("decode")
    return MisResult(
        nodes=nodes,
        weight=best.weight,
        shots=tuple(found),
        features=features,
        params=params,
        params_source=source,
        machine=machine_name,
        seed=request.seed,
        timings=watch.seconds,
        machine_times=request.machine_times,
    )


def _polish(
    problem: IndependentSet, shots: list[Shot], request: Request, round_: Round
) -> list[Shot]:
    keys = request.polish_keys(round_)

    def polish(k: int) -> Shot:
        return problem.polish(shots[k], keys[k], round_.effort, request.deadline)

    return spread(polish, len(shots), round_.effort * problem.polish_work, request.deadline)


def load_kernels() -> None:
    """Compile the kernels or load them, so that the first timed call need not."""
    rehearse(_tiny_solve)


def _tiny_solve() -> None:
    solve_mis(np.eye(20, k=7) + np.eye(20, k=-7), machine="cpu")
