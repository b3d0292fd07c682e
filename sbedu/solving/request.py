"""The options that every solver takes, and how they turn into rounds of shots."""

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

from sbedu.learning.selector import check_machine
from sbedu.machines import Job, Machine, Run, start_state
from sbedu.model import checks
from sbedu.model.chance import choose_seed, stream
from sbedu.model.clock import Deadline
from sbedu.model.errors import InputError
from sbedu.model.ising import Ising
from sbedu.model.params import BALLISTIC, Params, Variant
from sbedu.model.threads import thread_count

MAX_SHOTS = 10_000_000
ROUND_SPINS = 2**18  # start states are made for about this many spins at a time
MAX_EFFORT = 64


class Round(NamedTuple):
    shots: range  # their numbers
    effort: float = 1.0  # how many times longer than usual each may take


class Request:
    """Checks the options, and starts the clock if there is a time limit."""

    def __init__(
        self,
        shots: int,
        seed: int | None,
        machine: str | Machine,
        params: Params | None,
        polish: bool,
        time_limit: float | None,
    ) -> None:
        check_machine(machine)
        if params is not None and not isinstance(params, Params):
            raise InputError(f"params must be a sbedu.Params(c, dt, steps), not {params!r}")
        self.machine, self.params, self.polish = machine, params, polish
        self.shots = checks.whole("shots", shots, most=MAX_SHOTS)
        self.seed = choose_seed(seed)
        self.timed = time_limit is not None
        self.deadline = Deadline(checks.positive("time_limit", time_limit) if self.timed else None)
        self.machine_times: dict[str, dict[str, float]] = {"measured": {}, "modelled": {}}

    def rounds(self, spins: int) -> Iterator[Round]:
        """The shots asked for and then, until the time limit, more and longer ones."""
        size = max(4 * thread_count(), ROUND_SPINS // max(spins, 64))
        for first in range(0, self.shots, size):
            began, shots = perf_counter(), range(first, min(first + size, self.shots))
            yield Round(shots)
            if self.deadline.passed:
                return
        effort = 1.0
        while self.timed and not self.deadline.passed:
            affordable = effort * self.deadline.remaining / (perf_counter() - began)
            effort = max(1.0, min(2 * effort, MAX_EFFORT, affordable))
            size = max(len(shots), thread_count())
            began, shots = perf_counter(), range(shots.stop, shots.stop + size)
            yield Round(shots, effort)

    def polish_keys(self, round_: Round) -> list[int]:
        """A random stream for each shot's local search."""
        return [stream(self.seed, shot, 1) for shot in round_.shots]

    def run(
        self,
        machine: Machine,
        model: Ising,
        params: Params,
        round_: Round,
        variant: Variant = BALLISTIC,
    ) -> Run:
        """One round on the machine. Steps that the caller chose are never stretched."""
        if round_.effort != 1 and self.params is None:
            longer = replace(params, steps=max(1, round(params.steps * round_.effort)))
            params = params if machine.why_unfit(model, longer, variant) else longer
        force = params.c * float((model.reach + abs(model.h)).max(initial=0))
        if (1 + force) * max(1.0, params.dt) * max(1.0, params.dt) > 1e30:
            raise InputError(
                f"c = {params.c:g} and dt = {params.dt:g} overflow on this model. Lower them"
            )
        x, y = start_state(model, self.seed, round_.shots)
        # Without time for the first round's local search, a large problem would get none.
        first = self.polish and round_.shots.start == 0
        run = machine.run(
            Job(model, params, x, y, variant, self.deadline.share(0.7 if first else 1))
        )
        for kind, totals in self.machine_times.items():
            for stage, seconds in getattr(run, kind).items():
                totals[stage] = totals.get(stage, 0.0) + seconds
        return run
