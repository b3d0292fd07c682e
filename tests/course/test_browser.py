import urllib.error
import urllib.request

import pytest

from lessons.browser import chromium, complaints, running_lab, settle
from lessons.build import sources

pytestmark = pytest.mark.skipif(not chromium(), reason="install Chromium")
DRAWN = "e => JSON.stringify([...e.querySelectorAll('.js-plotly-plot')].map(plot => plot.data))"
BLANK_OR_CUT = """[...document.querySelectorAll('.js-plotly-plot')].filter(plot =>
    !plot.data.length || plot._fullLayout.width > plot.parentElement.clientWidth + 2).length"""


@pytest.fixture(scope="module")
def lab():
    with running_lab() as lab:
        yield lab


def moves(panel):
    """What a student might try, one thing after another."""
    for handle in panel.locator(".noUi-handle").all():
        yield lambda handle=handle: handle.press("ArrowLeft")
        yield lambda handle=handle: handle.press("ArrowRight")
    for menu in panel.locator("select").all():
        yield lambda menu=menu: menu.select_option(index=1)
    for button in panel.locator("button.jupyter-button:visible").all():
        yield button.click


@pytest.mark.parametrize("source", sources(), ids=lambda path: path.stem)
def test_a_lesson_runs_and_its_plots_follow_their_controls(lab, source):
    with lab.lesson(f"{source.stem}.ipynb") as page:
        panels = page.locator(".sbedu-panel").all()
        assert len(panels) == source.read_text().count("# %% picture=") > 0
        assert page.evaluate(BLANK_OR_CUT) == 0
        for panel in panels:
            before = panel.evaluate(DRAWN)
            for move in moves(panel):
                move()
                settle(page)
                if panel.evaluate(DRAWN) != before:
                    break
            assert panel.evaluate(DRAWN) != before
            assert panel.evaluate("panel => panel.scrollWidth <= panel.clientWidth + 2")
        assert complaints(page) == []


def test_the_server_wants_its_token(lab):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403") as refusal:
        opener.open(f"{lab.address}/api/contents")
    refusal.value.close()
