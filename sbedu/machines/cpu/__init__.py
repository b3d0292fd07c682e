"""The tuned machine: two compiled kernels that give the same bits, and the choice between them."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from sbedu.machines.base import Job, Machine, Run
from sbedu.machines.cpu.couplings import FLOAT_LISTS, INDEX_BITS, Couplings, lay_out
from sbedu.machines.cpu.kernel import State, advance
from sbedu.machines.cpu.lanes import Lanes, Neighbours, advance_lanes, step_work
from sbedu.machines.cpu.simd import SHOTS
from sbedu.model.arrays import Array
from sbedu.model.threads import SLICE, spread, thread_count


class Cpu(Machine):
    name = "cpu"

    def _run(self, job: Job) -> Run:
        J = lay_out(job.model, job.params.c)
        return Run(run_in_lanes(J, job) if _lanes_pay(J, job) else run_singly(J, job))


def run_singly(J: Couplings, job: Job) -> Array:
    """Final positions, with one shot to a thread."""
    x = np.empty(job.x.shape, np.float32)

    def shoot(shot: int) -> None:
        x[shot] = run_shot(J, job, shot)[0].x[: job.model.n]

    spread(shoot, len(x), 4 * job.params.steps * job.model.n, job.deadline)
    return x


def run_shot(J: Couplings, job: Job, shot: int) -> tuple[State, int]:
    """The final state of one shot, and the work that it took."""
    state = State.start(J, job.x[shot], job.y[shot])
    return state, _in_slices(job, lambda left: advance(J, state, *_dynamics(job), left, SLICE))


def run_in_lanes(J: Couplings, job: Job) -> Array:
    """Final positions, with sixteen shots to a thread."""
    neighbours, x = Neighbours.of(J), np.empty(job.x.shape, np.float32)

    def shoot(group: int) -> None:
        shots = slice(group * SHOTS, (group + 1) * SHOTS)
        lanes = Lanes.start(neighbours, job.x[shots], job.y[shots])
        _in_slices(job, lambda left: advance_lanes(neighbours, lanes, *_dynamics(job), left, SLICE))
        x[shots] = lanes.x.reshape(-1, SHOTS)[: job.model.n, : len(x[shots])].T

    spread(shoot, math.ceil(len(x) / SHOTS), job.params.steps * neighbours.work, job.deadline)
    return x


def _in_slices(job: Job, take_slice: Callable[[int], tuple[int, int]]) -> int:
    """Run a kernel to its last step, and return its work.

    The ramp falls over the steps that are left. So if they would overrun the deadline, dropping
    some makes it steeper, which is far better than stopping halfway.
    """
    left, taken, total, began = job.params.steps, 0, 0, perf_counter()
    while left > 0 and not job.deadline.passed:
        still_left, work = take_slice(left)
        left, taken, total = still_left, taken + left - still_left, total + work
        spent, remaining = perf_counter() - began, job.deadline.remaining
        if 0 < remaining < 3 * spent:  # before that, one hiccup would decide
            left = min(left, int(0.9 * taken * remaining / spent))
    return total


def _dynamics(job: Job) -> tuple[float, bool, float, float]:
    return job.params.dt, job.variant.discrete, job.variant.gamma, job.variant.alpha


def _lanes_pay(J: Couplings, job: Job) -> bool:
    """A guess at which kernel ends first. A wrong one costs time, but changes no result."""
    if J.layout >= FLOAT_LISTS:  # float sums would round differently in the two kernels
        return False
    n, turns = job.model.n, math.ceil(len(job.x) / thread_count())
    moving = 1 / 14 if job.model.h.any() else 1 / 4  # fields hold most positions at a wall
    all_rows = len(J.bits) if J.layout == INDEX_BITS else J.entries / 2
    single_work = J.width / 2 + moving * (4 * n + all_rows)
    return math.ceil(turns / SHOTS) * step_work(J) < turns * single_work
