"""TE, the time evolution: one spin's new position and velocity each cycle."""

from typing import Any

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from sbedu.machines.fpga.design import (
    FELT_BITS,
    FELT_POINT,
    GAIN_POINT,
    SPRING_BITS,
    SPRING_POINT,
    STATE_BITS,
    STATE_POINT,
)

SPIN = data.StructLayout({"x": signed(STATE_BITS), "v": signed(STATE_BITS), "bias": signed(32)})
WALL = 1 << STATE_POINT


class TE(wiring.Component):
    """v += gain * total + bias - spring * x; x += v; then the walls. It takes three cycles.

    Every intermediate is as wide as its operands need, so nothing wraps.
    """

    def __init__(self, total_bits: int) -> None:
        super().__init__(
            {
                "spin": In(SPIN),
                "total": In(signed(total_bits)),
                "gain": In(signed(32)),
                "spring": In(SPRING_BITS),
                "frozen": In(1),  # passes spins through, to give MM the start positions
                "evolved": Out(SPIN),
                "felt": Out(signed(FELT_BITS)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        multiplied, kicked = Signal(SPIN), Signal(SPIN)
        pull = (self.gain * self.total) >> (GAIN_POINT + FELT_POINT - STATE_POINT)
        restore = (self.spring[SPRING_POINT - STATE_POINT :] * self.spin.x) >> STATE_POINT
        pull_held, restore_held = Signal(pull.shape()), Signal(restore.shape())
        m.d.sync += [multiplied.eq(self.spin), pull_held.eq(pull), restore_held.eq(restore)]

        kick = multiplied.v + multiplied.bias + pull_held - restore_held
        v = Signal(kick.shape())
        m.d.sync += [kicked.eq(multiplied), v.eq(kick)]

        x = kicked.x + v
        m.d.sync += self.evolved.eq(kicked)
        with m.If(~self.frozen):
            with m.If((x > WALL) | (x < -WALL)):
                m.d.sync += [self.evolved.x.eq(Mux(x > 0, WALL, -WALL)), self.evolved.v.eq(0)]
            with m.Else():
                m.d.sync += [self.evolved.x.eq(x), self.evolved.v.eq(v)]

        dropped = STATE_POINT - FELT_POINT
        m.d.comb += self.felt.eq((self.evolved.x + (1 << dropped - 1)) >> dropped)
        return m
