"""Frames on a stream of bytes: SLIP delimiters around data and their CRC-32."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import memory, stream, wiring
from amaranth.lib.crc.catalog import CRC32_ISO_HDLC
from amaranth.lib.wiring import In, Out

from sbedu.machines.fpga.design import (
    CHECKSUM_BYTES,
    END,
    ESCAPE,
    ESCAPED_END,
    ESCAPED_ESCAPE,
    FRAME_BYTES,
    HEADER_BYTES,
)


class Receiver(wiring.Component):
    """Holds a whole frame until `release`, so that nothing damaged is ever acted on."""

    wire: In(stream.Signature(8, always_ready=True))
    arrived: Out(1)
    intact: Out(1)
    length: Out(range(FRAME_BYTES + 2))
    place: In(range(FRAME_BYTES))
    byte: Out(8)  # follows `place` by one cycle
    release: In(1)

    def elaborate(self, platform: Any) -> Module:
        m, incoming, escaped = Module(), self.wire.payload, Signal()
        m.submodules.crc = crc = CRC32_ISO_HDLC(data_width=8).create()
        m.submodules.buffer = buffer = memory.Memory(shape=8, depth=FRAME_BYTES, init=[])
        writer, reader = buffer.write_port(), buffer.read_port()
        fits = (self.length >= HEADER_BYTES + CHECKSUM_BYTES) & (self.length <= FRAME_BYTES)
        m.d.comb += [
            writer.addr.eq(self.length),
            writer.data.eq(Mux(escaped, Mux(incoming == ESCAPED_END, END, ESCAPE), incoming)),
            crc.data.eq(writer.data),
            crc.valid.eq(writer.en),
            crc.start.eq(self.length == 0),
            self.intact.eq(crc.match_detected & fits),
            reader.addr.eq(self.place),
            self.byte.eq(reader.data),
        ]
        with m.If(self.release):
            m.d.sync += [self.arrived.eq(0), self.length.eq(0)]
        with m.Elif(self.wire.valid & ~self.arrived):
            m.d.sync += escaped.eq(incoming == ESCAPE)
            with m.If(incoming == END):
                m.d.sync += self.arrived.eq(self.length != 0)
            with m.Elif((incoming != ESCAPE) & (self.length <= FRAME_BYTES)):
                m.d.comb += writer.en.eq(1)
                m.d.sync += self.length.eq(self.length + 1)
        return m


class Sender(wiring.Component):
    """Escapes `content`; `finish` adds the checksum and ends the frame."""

    content: In(stream.Signature(8))
    finish: In(1)
    finished: Out(1)
    wire: Out(stream.Signature(8))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.crc = crc = CRC32_ISO_HDLC(data_width=8).create()
        checksum_sent, second_half = Signal(range(CHECKSUM_BYTES + 1)), Signal()
        byte = Mux(self.finish, crc.crc.word_select(checksum_sent[:2], 8), self.content.payload)
        special, sent = (byte == END) | (byte == ESCAPE), self.wire.valid & self.wire.ready
        m.d.comb += [self.wire.valid.eq(self.content.valid | self.finish), crc.data.eq(byte)]

        with m.If(checksum_sent == CHECKSUM_BYTES):
            m.d.comb += [self.wire.payload.eq(END), self.finished.eq(sent), crc.start.eq(sent)]
            m.d.sync += checksum_sent.eq(Mux(sent, 0, CHECKSUM_BYTES))
        with m.Elif(special & ~second_half):
            m.d.comb += self.wire.payload.eq(ESCAPE)
            m.d.sync += second_half.eq(sent)
        with m.Else():
            escaped = Mux(byte == END, ESCAPED_END, ESCAPED_ESCAPE)
            m.d.comb += self.wire.payload.eq(Mux(special, escaped, byte))
            with m.If(sent):
                m.d.comb += [self.content.ready.eq(~self.finish), crc.valid.eq(~self.finish)]
                m.d.sync += [second_half.eq(0), checksum_sent.eq(checksum_sent + self.finish)]
        return m
