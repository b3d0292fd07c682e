"""One damaged, lost or added byte never loses a job, in either protocol."""

import io
import itertools
import subprocess
import sys
import tarfile
from contextlib import nullcontext
from functools import cache
from importlib import import_module

import numpy as np
import pytest

from sbedu import Params, SbeduError
from sbedu.machines.emulator import Emulator
from sbedu.machines.fpga.device import Device
from sbedu.machines.fpga.driver import Driver
from sbedu.machines.fpga.gateware.core import Core
from sbedu.machines.fpga.profiles import Profile
from sbedu.machines.fpga.protocol import DELIMITER
from sbedu.support.errors import SbeduWarning
from tests.helpers import ROOT, job_for, random_model
from tests.machines.ports import FAULTS, Cable, SerialLine, in_amaranth, in_icarus

TINY = Profile("tiny", 8, 8)
# Unlike in J and in state, so that what is left of the one cannot pass for the other.
JOBS = [job_for(random_model(2, 1, values=[-1.0]), Params(0.1, 0.2, 2), shots=1)]
JOBS.append(job_for(random_model(3, 1, values=[-1.0]), Params(0.2, 0.3, 1), shots=1, seed=1))
pytestmark = pytest.mark.filterwarnings("ignore:the board holds sbedu's first")


@pytest.fixture(scope="module")
def released_core(tmp_path_factory):
    """The gateware of the first bitstream, from git, under another name."""
    done = subprocess.run(
        ["git", "archive", "e4c92fb:sbedu/machines/fpga"], cwd=ROOT, capture_output=True
    )
    if done.returncode:
        pytest.skip("needs the history in git")
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as files:
        files.extractall(folder / "first_fpga", filter="data")
    for path in folder.rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"sbedu.machines.fpga", b"first_fpga"))
    sys.path.append(str(folder))
    try:
        return import_module("first_fpga.gateware.core").Core
    finally:
        sys.path.remove(str(folder))


@pytest.fixture(params=[2, 1], ids="protocol {}".format)
def line(request, monkeypatch, tmp_path):
    core = Core if request.param == 2 else request.getfixturevalue("released_core")
    is_long = request.node.get_closest_marker("faults")
    with (
        in_icarus(core(8, 8), tmp_path) if is_long else nullcontext(in_amaranth(core(8, 8))) as chip
    ):
        line = SerialLine(chip)
        monkeypatch.setattr("sbedu.machines.fpga.link.monotonic", line.clock)
        yield line


@cache
def on_the_emulator(job):
    return Emulator(TINY).run(job)


def retries(cable, job):
    """Greets the machine and runs the job, whose answer must be right."""
    driver = Driver(cable, poll_pause=0)
    run, expected = driver.run(job), on_the_emulator(job)
    assert (run.x.tolist(), run.cycles) == (expected.x.tolist(), expected.cycles)
    return driver.retries


def try_faults(port, direction, faults, places):
    """`places` picks among the bytes of a sound conversation. Gives each trial's retries."""
    sound = Cable(port)
    assert retries(sound, JOBS[0]) == 0
    trials = zip(itertools.product(places(sound.carried[direction]), faults), itertools.cycle(JOBS))
    return [retries(Cable(port, direction, *fault), job) for fault, job in trials]


def everywhere(conversation):
    return range(len(conversation))


@pytest.mark.parametrize("direction", ["out", "back"])
def test_the_emulator_mends_every_fault_at_every_byte(monkeypatch, direction):
    monkeypatch.setattr("sbedu.machines.fpga.link.monotonic", itertools.count(0, 0.01).__next__)
    counts = try_faults(Device(TINY), direction, FAULTS, everywhere)
    assert max(counts) <= 2
    assert np.mean(counts) > 0.5


@pytest.mark.parametrize("direction", ["out", "back"])
def test_the_gateware_mends_a_frame_that_is_cut_in_two(line, direction):
    def in_the_longest_frame(sound):  # far from any delimiter, however the tags are escaped
        longest = max(sound.split(DELIMITER), key=len)
        return [sound.index(longest) + len(longest) // 2]

    assert try_faults(line, direction, ["to a delimiter"], in_the_longest_frame) == [1]


@pytest.mark.faults
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("direction", ["out", "back"])
def test_the_gateware_mends_every_fault_at_every_byte(line, direction, fault):
    counts = try_faults(line, direction, [fault], everywhere)
    assert max(counts) <= 2  # so an attempt is always to spare
    assert np.mean(counts) > 0.5


def test_the_first_bitstream_works_and_asks_to_be_replaced(released_core):
    job = job_for(random_model(4, 1, values=[-1.0]), Params(0.1, 0.2, 3), 3, signs_only=True)
    driver = Driver(cable := Cable(SerialLine(in_amaranth(released_core(8, 8)))), timeout=60)
    with pytest.warns(SbeduWarning, match="sbedu board flash"):
        assert np.array_equal(driver.run(job).x, Emulator(TINY).run(job).x)
    cable.device = SerialLine(in_amaranth(released_core(8, 8)))
    with pytest.raises(SbeduError, match="was reset"):
        driver.run(job)
