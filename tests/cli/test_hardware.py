import os
import shutil

import pytest

from sbedu.machines import NAMES
from sbedu.machines.fpga.device import Device
from sbedu.machines.fpga.profiles import BOARDS
from tests.helpers import ROOT
from tests.machines.ports import pseudo_terminal


def test_doctor_lists_versions_machines_and_cures(sbedu_command):
    status, out, _ = sbedu_command("doctor")
    states = {line.split()[0]: line for line in out.splitlines()}
    assert status == 0
    assert {*NAMES, "numba", "xgboost", "amaranth"} < set(states)
    assert states["cpu"].endswith("ready")
    assert "SBEDU_BOARD_PORT" in states["board"]


def test_selftest(sbedu_command):
    with pseudo_terminal(Device(BOARDS["12f"])) as port:
        status, out, _ = sbedu_command("board", "selftest", "--port", port)
    assert (status, out.count("same"), "0 differences" in out) == (0, 4, True)
    assert sbedu_command("board", "selftest")[0] == 2


@pytest.mark.skipif(os.name != "posix", reason="the stand-in loader is a shell script")
def test_flash_calls_the_loader_with_a_verified_bitstream(sbedu_command, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "apt install openfpgaloader" in sbedu_command("board", "flash", "--board=12F")[2]
    loader = tmp_path / "openFPGALoader"
    loader.write_text(f'#!/bin/sh\necho "$@" > {tmp_path}/called\n')
    loader.chmod(0o755)
    assert sbedu_command("board", "flash", "--board=12F")[0] == 0
    assert (
        tmp_path / "called"
    ).read_text() == f"--board=ulx3s {ROOT}/hw_bitstreams/ulx3s_12f.bit\n"

    damaged = shutil.copytree(ROOT / "hw_bitstreams", tmp_path / "damaged")
    (damaged / "ulx3s_12f.bit").write_bytes(b"half")
    assert (
        "not the manifest's"
        in sbedu_command("board", "flash", "--board=12f", "--folder", damaged)[2]
    )


def test_calibrate_needs_room_for_its_smallest_graph(sbedu_command):
    status, _, err = sbedu_command("calibrate", "--max-nodes", "4")
    assert (status, "--max-nodes must be a whole number of at least 8, not 4" in err) == (2, True)
