"""The host link: carries out one command for each frame, and answers it."""

from typing import Any

from amaranth import Cat, Const, Module, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from sbedu.machines.fpga.design import CHECKSUM_BYTES, HEADER_BYTES, Command, Reply
from sbedu.machines.fpga.gateware.framing import Receiver, Sender
from sbedu.machines.fpga.gateware.sequencer import SETTINGS
from sbedu.machines.fpga.gateware.te import SPIN

HEADER = data.StructLayout({"command": 8, "tag": 8, "first": 16, "count": 16})
SPIN_BYTES = 12  # x, v and bias


class HostLink(wiring.Component):
    rx: In(stream.Signature(8, always_ready=True))
    tx: Out(stream.Signature(8))

    index: Out(16)  # the row or spin that is being written or read
    place: Out(16)  # the byte within it
    byte: Out(8)
    write_j: Out(1)
    write_spin: Out(1)
    spin_out: Out(SPIN)
    spin_in: In(SPIN)

    settings: Out(SETTINGS)
    start: Out(1)
    stop: Out(1)
    busy: In(1)
    cycles: In(64)

    def __init__(self, greeting: bytes) -> None:
        self.greeting = greeting
        super().__init__()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.receiver = receiver = Receiver()
        m.submodules.sender = sender = Sender()
        wiring.connect(m, wiring.flipped(self.rx), receiver.wire)
        wiring.connect(m, sender.wire, wiring.flipped(self.tx))

        header, verdict, record = Signal(HEADER), Signal(8), Signal(8 * SPIN_BYTES)
        # RUN does nothing unless a state was loaded since the last, so it is safe to repeat.
        greeted, armed = Signal(), Signal()
        outgoing, outgoing_bytes = Signal(8 * (2 + len(self.greeting))), Signal(8)
        command, cursor = header.command, receiver.place
        m.d.comb += [
            self.byte.eq(receiver.byte),
            self.spin_out.x.eq(record[:32]),
            self.spin_out.v.eq(record[32:64]),
            self.spin_out.bias.eq(record[64:]),
            sender.content.payload.eq(outgoing[:8]),
        ]

        def shift_in(register: Any) -> None:
            m.d.sync += register.eq(Cat(register[8:], receiver.byte))

        def send(*parts: Any) -> None:
            m.d.sync += [outgoing.eq(Cat(parts)), outgoing_bytes.eq(len(Cat(parts)) // 8)]
            m.next = "send"

        with m.FSM():
            with m.State("wait"), m.If(receiver.arrived):
                m.d.sync += [verdict.eq(Reply.DAMAGED), header.eq(0), cursor.eq(0)]
                m.next = "answer"
                with m.If(receiver.intact):
                    m.next = "fetch header"
            with m.State("fetch header"):
                m.next = "header"
            with m.State("header"):
                shift_in(header.as_value())
                m.d.sync += cursor.eq(cursor + 1)
                m.next = "fetch header"
                with m.If(cursor == HEADER_BYTES - 1):
                    m.next = "admit"
            with m.State("admit"):
                m.d.sync += [self.index.eq(header.first), self.place.eq(0), verdict.eq(Reply.OK)]
                known = (command >= min(Command)) & (command <= max(Command))
                with m.If(~known | ~(greeted | (command == Command.HELLO))):
                    m.d.sync += verdict.eq(Reply.REFUSED)
                    m.next = "answer"
                with m.Elif((command == Command.STATUS) | ((command == Command.RUN) & ~armed)):
                    m.next = "answer"
                with m.Else():  # whatever else comes ends a run
                    m.d.comb += self.stop.eq(1)
                    m.d.sync += greeted.eq(1)
                    with m.If(~self.busy):
                        m.next = "fetch"
            with m.State("fetch"):
                m.next = "payload"
                with m.If(cursor == receiver.length - CHECKSUM_BYTES):
                    m.d.comb += self.start.eq(command == Command.RUN)
                    m.d.sync += armed.eq(command == Command.LOAD_STATE)
                    m.next = "answer"
            with m.State("payload"):
                shift_in(record)
                with m.If(command == Command.RUN):
                    shift_in(self.settings.as_value())
                m.d.comb += self.write_j.eq(command == Command.LOAD_J)
                m.d.sync += [cursor.eq(cursor + 1), self.place.eq(self.place + 1)]
                m.next = "fetch"
                with m.If(self.place + 1 == header.count):
                    m.next = "next record"
            with m.State("next record"):
                m.d.comb += self.write_spin.eq(command == Command.LOAD_STATE)
                m.d.sync += [self.index.eq(self.index + 1), self.place.eq(0)]
                m.next = "fetch"
            with m.State("answer"):
                with m.If((verdict == Reply.OK) & (command == Command.HELLO)):
                    send(verdict, header.tag, *(Const(byte, 8) for byte in self.greeting))
                with m.Elif((verdict == Reply.OK) & (command == Command.STATUS)):
                    send(verdict, header.tag, self.busy, Const(0, 7), self.cycles)
                with m.Else():
                    send(verdict, header.tag)
            with m.State("send"):
                m.d.comb += sender.content.valid.eq(outgoing_bytes != 0)
                with m.If(sender.content.ready):
                    m.d.sync += [outgoing.eq(outgoing >> 8), outgoing_bytes.eq(outgoing_bytes - 1)]
                with m.If(outgoing_bytes == 0):
                    m.next = "finish"
                    with m.If(
                        (verdict == Reply.OK) & (command == Command.READ) & (header.count != 0)
                    ):
                        m.d.sync += [
                            self.index.eq(self.index + 1),
                            header.count.eq(header.count - 1),
                        ]
                        send(_word(self.spin_in.x), _word(self.spin_in.v))
            with m.State("finish"):
                m.d.comb += [sender.finish.eq(1), receiver.release.eq(sender.finished)]
                with m.If(sender.finished):
                    m.next = "wait"
        return m


def _word(value: Any) -> Any:
    """A signed value as 32 bits."""
    return Cat(value, value[-1].replicate(32 - len(value)))
