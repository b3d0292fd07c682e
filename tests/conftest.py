import os
import random
from pathlib import Path

import pytest
from hypothesis import settings

from sbedu.cli import main

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """The browser's tests are the longest, so they start first. A notebook cannot mark itself."""
    items.sort(key=lambda item: item.path.name != "test_browser.py")
    for item in items:
        if item.nodeid.startswith("notebooks/solutions/"):
            item.add_marker("solved")


@pytest.fixture(autouse=True)
def _own_settings(monkeypatch, tmp_path):
    """No test sees the user's calibration or board."""
    monkeypatch.setenv("SBEDU_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("SBEDU_BOARD_PORT", raising=False)


@pytest.fixture(autouse=True)
def _same_chance(monkeypatch):
    """Fresh seeds, tags and tickets are the same in every run, so that a failure comes again."""
    chance = random.Random(os.environ.get("SBEDU_TEST_CHANCE", "0"))
    monkeypatch.setattr("secrets.randbits", chance.getrandbits)


@pytest.fixture
def public():
    folder = os.environ.get("SBEDU_PUBLIC_DATA")
    if not folder:
        pytest.skip("set SBEDU_PUBLIC_DATA; docs/development.md says where the public sets are")
    return Path(folder)


@pytest.fixture
def sbedu_command(capsys):
    """Runs the command line, and gives its status, output and errors."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
