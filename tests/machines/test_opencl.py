import os
import platform
import sys

import numpy as np
import pytest

from sbedu import Params
from sbedu.machines import get_machine
from sbedu.machines.opencl import Opencl
from sbedu.model.params import VARIANTS
from tests.helpers import job_for, random_model, run_python

pytestmark = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="pip brings PoCL only there"
)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("values", [[1.0], [-1, 1], np.linspace(-2, 3, 15)])
def test_tables_and_variants_follow_the_reference(values, variant):
    job = job_for(
        random_model(37, values=values), Params(0.05, 0.3, 12), 3, variant=VARIANTS[variant]
    )
    run = get_machine("opencl").run(job)
    assert run.x == pytest.approx(get_machine("reference").run(job).x, abs=1e-3)
    assert list(run.measured) == ["upload", "compute", "download"]


def test_2048_positions_at_the_wall_do_not_overflow():
    job = job_for(random_model(2048, 1, values=[1.0], fields=False), Params(0.001, 0.5, 2), 1)
    job.x[:] = 1
    assert (get_machine("opencl").run(job).x == 1).all()


def test_a_precompiled_binary(tmp_path):
    job, binary = (
        job_for(random_model(9, values=[1.0]), Params(0.1, 0.3, 9)),
        tmp_path / "machine.bin",
    )
    expected = get_machine("opencl").run(job).x
    binary.write_bytes(get_machine("opencl")._build_once().program.binaries[0])
    assert np.array_equal(Opencl("portable", binary=binary).run(job).x, expected)
    binary.write_bytes(b"something else" * 20)
    assert "is no binary" in Opencl(0, binary=binary).why_unavailable()


def test_an_unknown_device_lists_the_known(monkeypatch):
    monkeypatch.setenv("SBEDU_OPENCL_DEVICE", "abacus")
    assert "matches 'abacus'. Give a number or part of a name: 0 = " in Opencl().why_unavailable()


@pytest.mark.parametrize(
    ("lack", "cure"), [("ld", "binutils"), ("working ld", "binutils"), ("device", "OpenCL driver")]
)
def test_what_is_missing_is_named_and_python_lives(tmp_path, lack, cure):
    if lack == "working ld":
        (tmp_path / "ld").write_text("#!/bin/sh\nexit 1\n")
        (tmp_path / "ld").chmod(0o755)
    change = {"POCL_DEVICES": "none"} if lack == "device" else {"PATH": str(tmp_path)}
    code = "from sbedu.machines import get_machine; print(get_machine('opencl').why_unavailable())"
    assert cure in run_python(
        code, env=os.environ | change | {"POCL_CACHE_DIR": str(tmp_path / "cache")}
    )
