"""Coping with PoCL, the OpenCL driver for CPUs that pip installs.

Run as a script, this compiles an empty kernel; so it imports nothing from sbedu.
"""

import ctypes
import shutil
import struct
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

PLATFORM = "Portable Computing Language"
_LINKER = "Install it with `apt install binutils libc6-dev`, or your system's equivalent"
_DEVICE_BYTES = 1024  # the part of PoCL's record of a device that names its CPU


def why_broken(device: Any) -> str | None:
    """Where PoCL cannot link a kernel it aborts the process, so another process goes first."""
    if sys.platform == "linux" and not shutil.which("ld"):
        return f"PoCL needs the linker `ld`, which is not on the PATH. {_LINKER}"
    trial = subprocess.run(
        [sys.executable, "-P", __file__, device.version], capture_output=True, text=True
    )
    if trial.returncode:
        return (
            f"PoCL cannot compile here ({' '.join(trial.stderr.split())[-200:]}). It needs a "
            f"writable POCL_CACHE_DIR and a working `ld`. {_LINKER}"
        )
    return None


def name_the_cpu(device: Any) -> None:
    """Let PoCL compile on a CPU that is newer than its compiler, such as AMD's Zen 5.

    It calls such a CPU "generic", which its own Clang then refuses, and version 3.0 has no
    setting for that. So the name is replaced in its record of the device, with that of an
    older CPU of the same vector width.
    """
    if not device.version.endswith("x86_64-unknown-linux-gnu-generic"):
        return
    flags = Path("/proc/cpuinfo").read_text().split()
    name = b"skylake-avx512" if "avx512f" in flags else b"haswell" if "avx2" in flags else b"x86-64"
    strdup = ctypes.CDLL(None).strdup
    strdup.restype = ctypes.c_void_p
    record = ctypes.string_at(device.int_ptr, _DEVICE_BYTES)
    # Through this file, following a word that is no pointer is an error and not a crash.
    with suppress(OSError), Path("/proc/self/mem").open("rb", buffering=0) as memory:
        for k, (word,) in enumerate(struct.iter_unpack("q", record)):
            with suppress(OSError):
                memory.seek(word)
                if memory.read(8) == b"generic\0":
                    ctypes.c_void_p.from_address(device.int_ptr + 8 * k).value = strdup(name)
                    return


def _compile_nothing(version: str) -> None:
    import pyopencl as cl

    device = next(d for p in cl.get_platforms() for d in p.get_devices() if d.version == version)
    name_the_cpu(device)
    context = cl.Context([device])
    program = cl.Program(context, "kernel void nothing() {}").build()
    program.nothing(cl.CommandQueue(context), (1,), None).wait()


if __name__ == "__main__":
    _compile_nothing(sys.argv[1])
