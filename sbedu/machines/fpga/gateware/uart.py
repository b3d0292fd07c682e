"""A UART: 8 data bits, no parity, one stop bit."""

from typing import Any

from amaranth import Cat, Const, Module, Signal
from amaranth.lib import cdc, stream, wiring
from amaranth.lib.wiring import In, Out


class Uart(wiring.Component):
    rx_pin: In(1, init=1)
    tx_pin: Out(1, init=1)
    received: Out(stream.Signature(8, always_ready=True))
    to_send: In(stream.Signature(8))

    def __init__(self, cycles_per_bit: int) -> None:
        self.period = cycles_per_bit
        super().__init__()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        self._receive(m)
        self._send(m)
        return m

    def _receive(self, m: Module) -> None:
        line, wait, bits_left = Signal(init=1), Signal(range(self.period)), Signal(range(11))
        m.submodules.synchroniser = cdc.FFSynchronizer(self.rx_pin, line, init=1)
        with m.If(bits_left == 0):
            # A low line is a start bit. Each bit is sampled in its middle.
            with m.If(~line):
                m.d.sync += [bits_left.eq(10), wait.eq(self.period // 2 - 1)]
        with m.Elif(wait != 0):
            m.d.sync += wait.eq(wait - 1)
        with m.Else():
            m.d.sync += [bits_left.eq(bits_left - 1), wait.eq(self.period - 1)]
            m.d.sync += self.received.payload.eq(Cat(self.received.payload[1:], line))
            m.d.comb += self.received.valid.eq((bits_left == 1) & line)

    def _send(self, m: Module) -> None:
        bits, wait, bits_left = Signal(9, init=0x1FF), Signal(range(self.period)), Signal(range(11))
        m.d.comb += [self.tx_pin.eq(bits[0]), self.to_send.ready.eq(bits_left == 0)]
        with m.If(bits_left == 0), m.If(self.to_send.valid):
            m.d.sync += bits.eq(Cat(Const(0, 1), self.to_send.payload))
            m.d.sync += [bits_left.eq(10), wait.eq(self.period - 1)]
        with m.Elif(wait != 0):
            m.d.sync += wait.eq(wait - 1)
        with m.Else():
            m.d.sync += bits.eq(Cat(bits[1:], Const(1, 1)))
            m.d.sync += [bits_left.eq(bits_left - 1), wait.eq(self.period - 1)]
