"""Our gateware on a ULX3S, over the serial port that the user names. No other is touched."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import serial

from sbedu.machines.base import Job, Machine, Run
from sbedu.machines.fpga.design import BAUD
from sbedu.machines.fpga.driver import Driver, why_unfit
from sbedu.model.errors import MachineError
from sbedu.model.ising import Ising
from sbedu.model.params import BALLISTIC, Params, Variant

__all__ = ["Board"]

_ONE_AT_A_TIME = threading.Lock()


class Board(Machine):
    """`port` defaults to SBEDU_BOARD_PORT. It is open only during a call, so it can be shared."""

    name = "board"

    def __init__(self, port: str | None = None, timeout: float = 1.0) -> None:
        self._port, self._timeout = port, timeout

    @property
    def port(self) -> str | None:
        return self._port or os.environ.get("SBEDU_BOARD_PORT")

    def why_unavailable(self) -> str | None:
        try:
            with self.connect():
                return None
        except MachineError as error:
            return str(error)

    def why_unfit(self, model: Ising, params: Params, variant: Variant = BALLISTIC) -> str | None:
        with self.connect() as driver:
            return why_unfit(driver.spins, model, params, variant)

    def run(self, job: Job) -> Run:
        """Connecting and the driver check all that `Machine.run` would, in one greeting."""
        try:
            return self._run(job) if job.x.size else Run(job.x)
        except MachineError as error:
            raise MachineError(f"machine {self.name!r} cannot run: {error}") from None

    def _run(self, job: Job) -> Run:
        with self.connect() as driver:
            return driver.run(job)

    @contextmanager
    def connect(self) -> Iterator[Driver]:
        if not self.port:
            raise MachineError(
                "no port is named. Set SBEDU_BOARD_PORT to the board's, such as /dev/ttyUSB0 or "
                "COM3; machine 'emulator' gives the same bits without a board"
            )
        with _ONE_AT_A_TIME:
            try:
                port = serial.Serial(
                    self.port, BAUD, timeout=0.05, write_timeout=self._timeout, exclusive=True
                )
            except (OSError, ValueError) as error:
                raise MachineError(
                    f"cannot open {self.port} ({error}). Plug the board in, close other programs "
                    "that use it, and on Linux join the group `dialout`"
                ) from None
            with port:
                yield Driver(port, self._timeout)
