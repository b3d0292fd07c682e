"""One request and its reply, over a line that may damage, lose or add bytes."""

import secrets
from time import monotonic
from typing import Protocol

from sbedu.machines.fpga import protocol
from sbedu.machines.fpga.design import BAUD, CHECKSUM_BYTES, ESCAPE, MAGIC, Command, Reply
from sbedu.machines.fpga.protocol import DELIMITER
from sbedu.support.errors import MachineError

ATTEMPTS = 4
REFLASH = "Load sbedu's bitstream with `sbedu board flash`"


class Port(Protocol):
    """The part of `serial.Serial` that the driver uses."""

    @property
    def in_waiting(self) -> int: ...
    def read(self, size: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> int | None: ...


class Refused(MachineError):
    """The machine no longer holds what a request relies on."""


class Link:
    """Every request is safe to repeat, so any fault is met by sending it again."""

    def __init__(self, port: Port, timeout: float) -> None:
        self._port, self._timeout = port, timeout
        self._tag, self._received = secrets.randbits(8), b""
        self.retries = 0

    def exchange(self, command: Command, content: bytes, expect: int, work: float = 0) -> bytes:
        """Gives the reply's `expect` bytes. The machine may take `work` seconds to begin it."""
        size, greets = 2 + expect + CHECKSUM_BYTES, command == Command.HELLO
        try:
            for attempt in range(ATTEMPTS):
                self._tag = (self._tag + 1) % 256
                # A delimiter ends any debris. The machine is deaf while it answers, and may still
                # be answering the pieces of the last attempt, so a repeat begins with enough
                # delimiters to outlast that. One more at the end stands in if the frame's is lost.
                lead = DELIMITER * (2 * size + 64 if attempt else 1)
                request = lead + protocol.frame(bytes([command, self._tag]) + content) + DELIMITER
                self._port.write(request)  # this returns before the bytes have left
                patience = self._timeout + work + 10 * (len(request) + 2 * size) / BAUD
                answer = self._answer(size, patience, greets, heed_damage=not attempt)
                if answer is not None and (len(answer) == expect or greets):
                    return answer
                self.retries += 1
        except OSError as error:
            raise MachineError(f"the port failed ({error}). Plug the board in again") from None
        cure = f"Check the port's name. {REFLASH}" if greets else "Check the cable"
        raise MachineError(f"no intact reply to {command.name} in {ATTEMPTS} attempts. {cure}")

    def _answer(self, size: int, patience: float, greets: bool, heed_damage: bool) -> bytes | None:
        """One fault can cause several damaged replies, so only a first attempt gives up at one."""
        give_up = monotonic() + patience
        while monotonic() < give_up:
            arrived = self._port.read(self._port.in_waiting or 1)
            *frames, self._received = (self._received[-4 * size :] + arrived).split(DELIMITER)
            if len(self._received) - self._received.count(ESCAPE) >= size:
                frames.append(self._received)  # its delimiter may never come
                self._received = b"" if protocol.unframe(self._received) else self._received
            replies = [protocol.unframe(frame) or b"" for frame in frames if frame]
            for reply in replies:  # one with another tag is a late answer to an earlier request
                if reply.startswith(MAGIC, 2) != greets:
                    continue  # left from an interrupted job, so it may have our tag by chance
                if reply[:2] == bytes([Reply.OK, self._tag]):
                    return reply[2:]
                if reply[:2] == bytes([Reply.REFUSED, self._tag]):
                    raise Refused(
                        "the machine was reset on the way, or used by another program, and has "
                        "lost the job. Run it again"
                    )
            if heed_damage and any(len(r) < 2 or r[0] == Reply.DAMAGED for r in replies):
                break
        return None
