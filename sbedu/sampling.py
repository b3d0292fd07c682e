"""Solvers for any Ising model, and for MAX-CUT."""

from typing import Any

import numpy as np

from sbedu.formats import load_if_path
from sbedu.learning.scale import Scale
from sbedu.learning.selector import select_machine
from sbedu.machines import Machine, get_machine
from sbedu.model.clock import Stopwatch
from sbedu.model.errors import InputError
from sbedu.model.ising import Ising
from sbedu.model.params import BALLISTIC, Params, Variant, variant_named
from sbedu.problems import flips
from sbedu.problems.maxcut import MaxCut
from sbedu.solving.rehearsal import start_watch
from sbedu.solving.request import Request
from sbedu.solving.results import MaxCutResult, Samples


def solve(
    model: Ising,
    *,
    shots: int = 16,
    seed: int | None = None,
    machine: str | Machine = "auto",
    params: Params | None = None,
    variant: str | None = None,
    polish: bool = True,
    time_limit: float | None = None,
) -> Samples:
    """Search for the spins of lowest energy.

    `variant` is "ballistic", "discrete", "heated" or "generalised". Left out, it is ballistic
    if you give `params`, and else chosen with them. With `polish`, a short local search by
    single flips follows each shot.

    >>> solve(Ising.from_qubo([[-1, 3], [0, -2]]), seed=0).best_spins
    array([-1,  1], dtype=int8)
    """
    watch = start_watch(time_limit, _tiny_solve)
    if not isinstance(model, Ising):
        raise InputError(
            f"model must be a sbedu.Ising, not a {type(model).__name__}. "
            "Wrap a matrix in Ising(J, h) or Ising.from_qubo(Q)"
        )
    request = Request(shots, seed, machine, params, polish, time_limit)
    return _sample(model, request, variant, watch)


def solve_maxcut(
    graph: Any,
    *,
    shots: int = 16,
    seed: int | None = None,
    machine: str | Machine = "auto",
    params: Params | None = None,
    variant: str | None = None,
    polish: bool = True,
    time_limit: float | None = None,
    weight: str | None = "weight",
) -> MaxCutResult:
    """Split a graph in two, cutting as much weight as can be found.

    `graph` is what `solve_mis` takes, and the options are those of `solve`. `weight` names the
    edge attribute; edges without it weigh 1, and with None all do.

    >>> import networkx as nx
    >>> solve_maxcut(nx.petersen_graph(), seed=0).cut
    12.0
    """
    watch = start_watch(time_limit, _tiny_solve)
    request = Request(shots, seed, machine, params, polish, time_limit)
    problem = MaxCut(load_if_path(graph), weight)
    watch.lap("read")
    model = problem.encode()
    watch.lap("formulate")
    samples = _sample(model, request, variant, watch)
    side, cut = problem.decode(samples.best_spins)
    watch.lap("decode")
    return MaxCutResult(side, cut, samples)


def _sample(model: Ising, request: Request, variant: str | None, watch: Stopwatch) -> Samples:
    dynamics, params = _choose(model, request, variant)
    watch.lap("estimate")
    machine = select_machine(request.machine, model, params, dynamics)
    watch.lap("select")

    parts = []
    for round_ in request.rounds(model.n):
        spins = raw_spins = request.run(machine, model, params, round_, dynamics).spins
        watch.lap("run")
        energies = raw_energies = model.energy(raw_spins)
        watch.lap("decode")
        if request.polish:
            spins = flips.polish(model, raw_spins, request.polish_keys(round_), request.deadline)
            energies = model.energy(spins)
            watch.lap("polish")
        parts.append((spins, energies, raw_spins, raw_energies))
    spins, energies, raw_spins, raw_energies = map(np.concatenate, zip(*parts, strict=True))
    return Samples(
        spins=spins,
        energies=energies,
        raw_spins=raw_spins,
        raw_energies=raw_energies,
        params=params,
        variant=dynamics.name,
        machine=machine.name,
        seed=request.seed,
        timings=watch.seconds,
        machine_times=request.machine_times,
    )


def _choose(model: Ising, request: Request, name: str | None) -> tuple[Variant, Params]:
    variant = BALLISTIC if name is None else variant_named(name)
    if request.params is not None:
        return variant, request.params
    scale = Scale.of(model)
    if name is None:
        best = scale.variant()
        # The gateware is ballistic only. "auto" passes over it, but a user may have asked for it.
        if request.machine == "auto" or not get_machine(request.machine).why_unfit(
            model, scale.params(best), best
        ):
            variant = best
    return variant, scale.params(variant)


def _tiny_solve() -> None:
    solve(Ising([[0, 1], [1, 0]]), shots=1, machine="cpu")
