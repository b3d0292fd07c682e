"""Frames between host and machine, as bytes."""

import struct
import zlib

from sbedu.machines.fpga.design import END, ESCAPE, ESCAPED_END, ESCAPED_ESCAPE

HEADER = struct.Struct("<BBHH")  # command, tag, first, count
SETTINGS = struct.Struct("<HHIiQQ")  # n, chunks, steps, gain, spring, fall
STATUS = struct.Struct("<BQ")  # busy, cycles

DELIMITER = bytes([END])
_ESCAPES = [
    (bytes([ESCAPE]), bytes([ESCAPE, ESCAPED_ESCAPE])),
    (bytes([END]), bytes([ESCAPE, ESCAPED_END])),
]


def frame(content: bytes) -> bytes:
    content += zlib.crc32(content).to_bytes(4, "little")
    for plain, escaped in _ESCAPES:
        content = content.replace(plain, escaped)
    return content + DELIMITER


def unframe(received: bytes) -> bytes | None:
    """The content of what came between two delimiters, or None if it is damaged.

    >>> unframe(frame(b"spin")[:-1]), unframe(frame(b"spin")[1:-1])
    (b'spin', None)
    """
    for plain, escaped in reversed(_ESCAPES):
        received = received.replace(escaped, plain)
    content, checksum = received[:-4], received[-4:]
    return content if zlib.crc32(content).to_bytes(4, "little") == checksum else None
