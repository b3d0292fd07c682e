"""Devices behind pseudo-terminals, and the faults of real cables."""

import os
import select
import threading
from contextlib import contextmanager

import pytest
from amaranth.sim import Simulator

from sbedu.machines.fpga.gateware.core import Core
from sbedu.machines.fpga.gateware.top import Top


class Unplugged(Exception):
    pass


@contextmanager
def pseudo_terminal(device):
    """Gives the name of a serial port that `device` answers."""
    if os.name != "posix":
        pytest.skip("needs a pseudo-terminal")
    ours, theirs = os.openpty()
    done = threading.Event()

    def serve():
        try:
            while not done.is_set():
                if select.select([ours], [], [], 0.001)[0]:
                    device.write(os.read(ours, 65536))
                os.write(ours, device.read(1024))
        except Unplugged:
            pass
        finally:
            os.close(ours)

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield os.ttyname(theirs)
    finally:
        done.set()
        thread.join(30)
        os.close(theirs)


class SimulatedBoard:
    """The gateware with its UART, driven at the pins."""

    PERIOD = 4

    def __init__(self, spins, width):
        self.top = Top(Core(spins, width), cycles_per_bit=self.PERIOD)
        self.incoming, self.outgoing = bytearray(), bytearray()
        self.simulator = Simulator(self.top)
        self.simulator.add_clock(1e-6)
        self.simulator.add_testbench(self._talk, background=True)
        self.simulator.add_testbench(self._listen, background=True)

    def write(self, data):
        self.incoming += data

    def read(self, _):
        for _ in range(1000):
            self.simulator.advance()
        data, self.outgoing = bytes(self.outgoing), bytearray()
        return data

    async def _talk(self, context):
        while True:
            await context.tick()
            while self.incoming:
                byte = self.incoming.pop(0)
                for bit in (0, *(byte >> k & 1 for k in range(8)), 1):
                    context.set(self.top.uart.rx_pin, bit)
                    await context.tick().repeat(self.PERIOD)

    async def _listen(self, context):
        while True:
            await context.negedge(self.top.uart.tx_pin)
            await context.tick().repeat(self.PERIOD // 2)
            bits = []
            for _ in range(9):
                await context.tick().repeat(self.PERIOD)
                bits.append(context.get(self.top.uart.tx_pin))
            assert bits.pop() == 1
            self.outgoing.append(sum(bit << k for k, bit in enumerate(bits)))


class Cable:
    """Does `fault` to byte number `at` of one direction."""

    def __init__(self, device, direction, at, fault):
        self.device, self.direction, self.at, self.fault = device, direction, at, fault

    @property
    def in_waiting(self):
        return self.device.in_waiting

    def write(self, data):
        self.device.write(self._carry(data, "out"))

    def read(self, size):
        return self._carry(self.device.read(size), "back")

    def _carry(self, data, direction):
        if direction != self.direction:
            return data
        at, self.at = self.at, self.at - len(data)
        if not 0 <= at < len(data):
            return data
        if self.fault == "unplug":
            raise Unplugged
        return data[:at] + {"drop": b"", "flip": bytes([data[at] ^ 4])}[self.fault] + data[at + 1 :]
