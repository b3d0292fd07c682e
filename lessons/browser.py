"""Lessons in real JupyterLab and Chromium, for the pictures and for the tests."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Locator, Page, expect, sync_playwright

PATIENCE = 240_000  # milliseconds; a first run compiles the kernels
OFFLINE = ("--disable-background-networking", "--disable-component-update", "--disable-quic")
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # else only cells in view are drawn
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


def chromium() -> str | None:
    return next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )


class Lab:
    """`sbedu lab` on a scratch folder, and a browser for it."""

    def __init__(self, browser, address: str, token: str) -> None:
        self._browser, self.address, self._token = browser, address, token

    @contextmanager
    def lesson(self, name: str) -> Iterator[Page]:
        """The notebook of this name, run to its end in a window 1280 pixels wide."""
        page = self._browser.new_page(viewport={"width": 1280, "height": 1500})
        page.set_default_timeout(PATIENCE)
        try:
            page.goto(
                f"{self.address}/lab/workspaces/{secrets.token_hex(4)}/tree/{name}?token={self._token}"
            )
            context = "window.jupyterapp?.shell.currentWidget?.sessionContext"
            page.wait_for_function(f"{context}?.kernelDisplayStatus === 'idle'")
            page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
            settle(page)
            yield page
            page.evaluate(f"{context}.shutdown()")
        finally:
            page.close()


def settle(page: Page) -> None:
    """Wait until all widgets are drawn and none is at work."""
    page.wait_for_timeout(600)
    expect(page.get_by_text("Loading widget")).to_have_count(0, timeout=PATIENCE)
    for panel in page.locator(".sbedu-panel").all():
        panel.locator(".main-svg, img, .sbedu-error b").first.wait_for(state="attached")
    expect(page.locator(".sbedu-busy:visible")).to_have_count(0, timeout=PATIENCE)
    page.wait_for_timeout(400)


def press(page: Page, panel: Locator, label: str) -> None:
    panel.get_by_role("button", name=label, exact=True).click()
    settle(page)


def complaints(page: Page) -> list[str]:
    """Tracebacks, warnings, errors inside widgets, and widgets that failed to start."""
    found = page.locator(".sbedu-error, [data-mime-type='application/vnd.jupyter.stderr']")
    stalled = [error.message for error in page.page_errors() if "anywidget" in error.message]
    return [text for text in found.all_text_contents() if text.strip()] + stalled


@contextmanager
def running_lab(dark: bool = False, python: str | Path = sys.executable) -> Iterator[Lab]:
    with tempfile.TemporaryDirectory() as scratch, socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port, token, home = probe.getsockname()[1], secrets.token_hex(), Path(scratch)
        probe.close()
        theme = {"apputils-extension/themes": {"theme": "JupyterLab Dark"}} if dark else {}
        for plugin, values in (SETTINGS | theme).items():
            path = home / "config/lab/user-settings/@jupyterlab" / f"{plugin}.jupyterlab-settings"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(values))
        folders = {
            "JUPYTER_CONFIG_DIR": "config",
            "JUPYTER_DATA_DIR": "data",
            "SBEDU_HOME": "sbedu",
        }
        environment = (
            os.environ | {k: str(home / v) for k, v in folders.items()} | {"JUPYTER_TOKEN": token}
        )
        command = [python, "-m", "sbedu", "lab", home / "lessons", f"--port={port}"]
        command += ["--no-browser", "--allow-root"]
        command += ["--LabApp.expose_app_in_browser=True", "--LabApp.extension_manager=readonly"]
        with (
            (home / "log").open("w") as log,
            subprocess.Popen(command, cwd=home, env=environment, stdout=log, stderr=log) as server,
        ):
            try:
                while "is running at" not in (home / "log").read_text():
                    if server.poll() is not None:
                        raise RuntimeError((home / "log").read_text())
                    time.sleep(0.2)
                with sync_playwright() as playwright:
                    browser = playwright.chromium.launch(executable_path=chromium(), args=OFFLINE)
                    yield Lab(browser, f"http://127.0.0.1:{port}", token)
            finally:
                server.terminate()
