"""The sequencer: counts chunks, rows and steps, and lowers the spring from step to step."""

from typing import Any

from amaranth import Module, Signal, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from sbedu.machines.fpga.design import SPRING_BITS, latency

# The payload of a RUN command.
SETTINGS = data.StructLayout(
    {"n": 16, "chunks": 16, "steps": 32, "gain": signed(32), "spring": 64, "fall": 64}
)


class Sequencer(wiring.Component):
    """Makes one frozen pass over the rows, then one pass for each step."""

    def __init__(self, spins: int, width: int) -> None:
        self.latency = latency(width)
        super().__init__(
            {
                "settings": In(SETTINGS),
                "start": In(1),
                "stop": In(1),  # ends the run after the present step
                "busy": Out(1),
                "cycles": Out(64),
                "row": Out(range(spins)),
                "chunk": Out(range(spins // width)),
                "row_done": Out(1),  # this is the row's last chunk
                "exchange": Out(1),
                "frozen": Out(1),
                "spring": Out(SPRING_BITS),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, settings = Module(), self.settings
        steps_left, wait, stopping = Signal(32), Signal(range(self.latency)), Signal()
        with m.If(self.busy):
            m.d.sync += [self.cycles.eq(self.cycles + 1), stopping.eq(stopping | self.stop)]

        with m.FSM() as fsm:
            with m.State("idle"), m.If(self.start):
                m.d.sync += [self.cycles.eq(0), self.frozen.eq(1), stopping.eq(0)]
                m.d.sync += [steps_left.eq(settings.steps), self.spring.eq(settings.spring)]
                m.d.sync += self.row.eq(settings.n - 1)
                m.next = "issue"
            with m.State("issue"):
                m.d.comb += self.row_done.eq(self.chunk + 1 >= settings.chunks)
                m.d.sync += [self.chunk.eq(self.chunk + 1), wait.eq(self.latency - 1)]
                with m.If(self.row_done):
                    m.d.sync += [self.chunk.eq(0), self.row.eq(self.row - 1)]
                    with m.If(self.row == 0):
                        m.next = "drain"
            with m.State("drain"):
                m.d.sync += [wait.eq(wait - 1), self.row.eq(settings.n - 1)]
                with m.If(wait == 0):
                    m.d.comb += self.exchange.eq(1)
                    m.d.sync += [self.frozen.eq(0), steps_left.eq(steps_left - 1)]
                    with m.If(~self.frozen):
                        m.d.sync += self.spring.eq(self.spring - settings.fall)
                    m.next = "issue"
                    with m.If((steps_left == 0) | stopping):
                        m.next = "idle"
        m.d.comb += self.busy.eq(~fsm.ongoing("idle"))
        return m
