"""The tuned machine: compiled, change-driven, one shot to a thread."""

import numpy as np

from sbedu.machines.base import Job, Machine, Run
from sbedu.machines.cpu.couplings import Couplings, lay_out
from sbedu.machines.cpu.kernel import State, advance
from sbedu.model.threads import SLICE, spread


class Cpu(Machine):
    name = "cpu"

    def _run(self, job: Job) -> Run:
        J = lay_out(job.model, job.params.c)
        x = np.empty(job.x.shape, np.float32)

        def shoot(shot: int) -> None:
            x[shot] = run_shot(J, job, shot)[0].x[: job.model.n]

        spread(shoot, len(x), 4 * job.params.steps * job.model.n, job.deadline)
        return Run(x)


def run_shot(J: Couplings, job: Job, shot: int) -> tuple[State, int]:
    """The final state of one shot, and the work that it took."""
    state, variant = State.start(J, job.x[shot], job.y[shot]), job.variant
    dynamics = job.params.dt, variant.discrete, variant.gamma, variant.alpha
    steps_left, total = job.params.steps, 0
    while steps_left and not job.deadline.passed:
        steps_left, work = advance(J, state, *dynamics, steps_left, SLICE)
        total += work
    return state, total
