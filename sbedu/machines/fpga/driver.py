"""The host driver. It talks to a board and to the emulator alike."""

import math
from time import sleep

import numpy as np

from sbedu.machines.base import Job, Run
from sbedu.machines.batch import Batch, why_too_large
from sbedu.machines.fpga import protocol
from sbedu.machines.fpga.design import (
    GREETING,
    MAGIC,
    SHORT_RUN,
    SIGN_ONLY,
    STATE_POINT,
    UP_TO_V,
    UP_TO_X,
    VERSION,
    Command,
    latency,
)
from sbedu.machines.fpga.fixed_point import Program, Start, start_words
from sbedu.machines.fpga.link import REFLASH, Link, Port, Refused
from sbedu.machines.fpga.protocol import Order
from sbedu.machines.fpga.protocol1 import Protocol1
from sbedu.machines.fpga.protocol2 import Kept, Protocol2
from sbedu.model.ising import Ising
from sbedu.model.params import BALLISTIC, Params, Variant
from sbedu.support.arrays import Array
from sbedu.support.clock import Deadline, Stopwatch
from sbedu.support.errors import MachineError, warn

OUTDATED = (
    "the board holds sbedu's first bitstream, which is slow to load and can be replaced by the "
    "board's ESP32 without notice. Flash it again with `sbedu board flash`"
)


def why_unfit(spins: int, model: Ising, params: Params, variant: Variant) -> str | None:
    if too_large := why_too_large(model, spins):
        return too_large
    if variant != BALLISTIC:
        return f"the gateware's limit is ballistic SB, not {variant.name}. Use machine 'cpu'"
    try:
        Program.of(model, params)
    except MachineError as error:
        return str(error)
    return None


class Driver:
    """Greets the machine on a port, and runs jobs on it.

    `timeout` is for one reply. `kept` hands on what earlier drivers have left in the machine.
    """

    def __init__(
        self, port: Port, timeout: float = 1.0, poll_pause: float = 0.001, kept: Kept | None = None
    ) -> None:
        self._link, self._poll_pause = Link(port, timeout), poll_pause
        hello = self._link.exchange(Command.HELLO, bytes(4), GREETING.size)
        self.version = int.from_bytes(hello.removeprefix(MAGIC)[:1])
        if self.version not in (1, VERSION) or len(hello) != GREETING.size:
            raise MachineError(
                f"the bitstream speaks protocol {self.version}, not {VERSION}. {REFLASH}"
            )
        self.spins, self.width = GREETING.unpack(hello)[2:]
        self._chip = (
            Protocol1(self._link) if self.version == 1 else Protocol2(self._link, kept or Kept())
        )

    @property
    def retries(self) -> int:
        return self._link.retries

    def run(self, job: Job) -> Run:
        """Shots in batches. The measured times are those of this port."""
        if obstacle := why_unfit(self.spins, job.model, job.params, job.variant):
            raise MachineError(obstacle)
        if self.version == 1:
            warn(OUTDATED)
        watch, cycles, steps = Stopwatch(), list[int](), job.params.steps
        program = Program.of(job.model, job.params)
        batch = Batch.fit(job.model.n, self.spins, len(job.x))
        chunks = math.ceil(batch.spins / self.width)
        settings = protocol.SETTINGS.pack(batch.spins, chunks, steps, *program[:3])
        short = (steps + 1) * (batch.spins * chunks + latency(self.width)) <= SHORT_RUN
        bits = SIGN_ONLY if job.signs_only else UP_TO_X

        def attempt(start: Start) -> Array:
            self._chip.load(job.model, batch, start, len(cycles), job.deadline)
            watch.lap("upload")
            if job.deadline.passed:
                return start.x
            taken, state = self._chip.run(settings, bits if short else None)
            if state is None:
                taken = self._wait(job.deadline)
            watch.lap("compute")
            if state is None:
                state = self._chip.read(batch.spins, bits)
            watch.lap("download")
            cycles.append(taken)
            return state[:, 0]

        def launch(x: Array, y: Array) -> Array:
            start = Start(*start_words(x, y, job.params.dt), program.bias)
            try:
                return attempt(start)
            except Refused:  # it was reset, or used by another program, so all is sent again
                self._chip.forget()
                return attempt(start)

        ends = batch.run(job, lambda x, y: launch(x, y) / 2**STATE_POINT)
        x = np.where(ends > 0, 1.0, -1.0) if job.signs_only else ends
        return Run(x, measured=watch.seconds, cycles=sum(cycles))

    def read_state(self, n: int) -> Array:
        """x and v of the first `n` spins, as the machine holds them."""
        return self._chip.read(n, UP_TO_V)

    def _wait(self, deadline: Deadline) -> int:
        before = -1
        while True:
            busy, cycles = protocol.STATUS.unpack(self._ask(Command.STATUS))
            if not busy:
                return int(cycles)
            if cycles <= before:
                raise MachineError(f"the machine is stuck at cycle {cycles}. {REFLASH}")
            before = cycles
            if deadline.passed:
                self._ask(Command.STOP)
            sleep(self._poll_pause)

    def _ask(self, command: Command, first: int = 0, count: int = 0, payload: bytes = b"") -> bytes:
        return self._chip.ask(Order(command, first, count, payload))
