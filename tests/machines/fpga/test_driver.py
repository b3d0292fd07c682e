import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from sbedu import Ising, Params, SbeduError, solve, solve_mis
from sbedu.machines import Job
from sbedu.machines.board import Board
from sbedu.machines.emulator import Emulator
from sbedu.machines.fpga import device as emulated
from sbedu.machines.fpga.design import Reply, greeting
from sbedu.machines.fpga.device import Device
from sbedu.machines.fpga.driver import Driver
from sbedu.machines.fpga.profiles import Profile
from sbedu.machines.fpga.protocol import STATUS, frame
from tests.helpers import job_for, random_model
from tests.machines.ports import Cable, SimulatedBoard, pseudo_terminal

TINY = Profile("tiny", 8, 8)
JOB = job_for(random_model(4, 1, values=[-1.0]), Params(0.1, 0.2, 6))


def test_the_real_driver_solves_a_graph_on_the_gateware_through_its_uart():
    options = {"shots": 1, "seed": 0, "params": Params(0.5, 0.8, 30), "polish": False}
    with pseudo_terminal(Cable(SimulatedBoard(8, 4), "out", 5, "drop")) as port:
        result = solve_mis(nx.path_graph(7), machine=Board(port, timeout=60), **options)
    assert (result.nodes, result.shots[0].raw_size) == ({0, 2, 4, 6}, 4)
    assert result.nodes == solve_mis(nx.path_graph(7), machine="emulator", **options).nodes


def test_a_run_and_its_checks_share_one_greeting(monkeypatch):
    greeted = []
    monkeypatch.setattr(
        "sbedu.machines.board.Driver",
        lambda *given, **named: greeted.append(given) or Driver(*given, **named),
    )
    with pseudo_terminal(Device(TINY)) as port:
        assert np.array_equal(Board(port).run(JOB).x, Emulator(TINY).run(JOB).x)
    ((opened, _),) = greeted
    assert not opened.is_open


@pytest.mark.parametrize("refusal", [None, ValueError, NotImplementedError, AttributeError])
def test_low_latency_is_asked_for_and_not_needed(monkeypatch, refusal):
    def ask(_, wanted):
        asked.append(wanted)
        if refusal:
            raise refusal

    asked = []
    monkeypatch.setattr("serial.Serial.set_low_latency_mode", ask, raising=False)
    with pseudo_terminal(Device(TINY)) as port:
        assert Board(port).why_unavailable() is None
    assert asked == [True]


def test_an_unplugged_port():
    with (
        pseudo_terminal(Cable(Device(TINY), "out", 60, "unplug")) as port,
        pytest.raises(SbeduError, match="Plug the board in"),
    ):
        Board(port).run(JOB)


@pytest.mark.parametrize("chatter", [b"", b"ESP32 boot\r\n"])
def test_the_wrong_bitstream(chatter):
    class Stranger:
        owed = b""

        def write(self, _):
            self.owed = chatter

        def read(self, _):
            data, self.owed = self.owed, b""
            return data

    with pseudo_terminal(Stranger()) as port:
        assert "sbedu board flash" in Board(port, timeout=0.05).why_unavailable()


@pytest.mark.parametrize(
    ("hello", "message"),
    [
        (b"SBEDU\x03....", "protocol 3, not 2"),
        (b"SBEDU", "protocol 0, not 2"),
        (b"BLINK", "no intact reply to HELLO.*sbedu board flash"),
    ],
)
def test_the_wrong_version(monkeypatch, hello, message):
    monkeypatch.setattr(emulated, "greeting", lambda *_: hello)
    monkeypatch.setattr("sbedu.machines.fpga.link.monotonic", itertools.count(0, 0.01).__next__)
    with pytest.raises(SbeduError, match=message):
        Driver(Device(TINY))


@pytest.mark.parametrize(
    "leftovers",
    [
        [(Reply.OK, bytes(STATUS.size))],
        [(Reply.REFUSED, b"")],
        [(Reply.OK, greeting(8, 8))] * 2,  # each is as long as the reply with this job's signs
    ],
    ids=["a status", "a refusal", "greetings"],
)
def test_replies_to_an_interrupted_job_are_passed_over_whatever_their_tags(monkeypatch, leftovers):
    class Trickling(Device):
        in_waiting = 0  # so that it is read byte by byte

    monkeypatch.setattr("secrets.randbits", lambda _: 7)
    job = replace(JOB, x=JOB.x[:1], y=JOB.y[:1], signs_only=True)
    expected = Emulator(TINY).run(job)
    for first_tag in range(256):
        device = Trickling(TINY)
        for tag, (verdict, content) in enumerate(leftovers, first_tag):
            device._outgoing += frame(bytes([verdict, tag % 256]) + content)
        run = Driver(device).run(job)
        assert (run.x.tolist(), run.cycles) == (expected.x.tolist(), expected.cycles)


def test_a_stuck_machine_gives_no_answer(monkeypatch):
    monkeypatch.setattr("sbedu.machines.fpga.driver.SHORT_RUN", 0)
    monkeypatch.setattr(emulated._Evolution, "advance", lambda _: None)
    with pytest.raises(SbeduError, match="stuck"):
        Emulator(TINY).run(JOB)


def test_no_port_is_opened_unless_it_is_named(monkeypatch, tmp_path):
    assert "cannot open" in Board(str(tmp_path / "nothing")).why_unavailable()
    monkeypatch.setattr("serial.Serial", lambda *_, **__: pytest.fail("a port was opened"))
    with pytest.raises(SbeduError, match="SBEDU_BOARD_PORT"):
        solve(JOB.model, machine="board")


@pytest.mark.parametrize(
    ("field", "params", "x", "message"),
    [
        (0, Params(100, 1, 1), 0, r"\|J\| is 100"),
        (0, Params(1e-9, 1, 1), 0, r"\|J\| is 1e-09"),
        (1e6, Params(1, 1, 1), 0, r"\|h\| is 1e\+06"),
        (0, Params(0.01, 4, 1), 0, "dt is 4"),
        (0, Params(1, 1, 2**25), 0, "steps is"),
        (0, Params(1, 1, 1), 1.5, "start position is 1.5"),
    ],
)
def test_values_outside_the_formats_are_refused(field, params, x, message):
    job = Job(Ising([[0, 1], [1, 0]], [field, 0]), params, np.full((1, 2), x), np.zeros((1, 2)))
    with pytest.raises(SbeduError, match=message):
        Emulator().run(job)
