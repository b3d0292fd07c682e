import urllib.error
import urllib.request
from contextlib import suppress

import pytest
from playwright.sync_api import TimeoutError, expect

from lessons.browser import (
    SESSION,
    chromium,
    complaints,
    misfits,
    run_all,
    running_lab,
    set_control,
    settle,
)
from lessons.build import sources

pytestmark = pytest.mark.skipif(not chromium(), reason="install Chromium")
DRAWN = """e => JSON.stringify(
    [...e.querySelectorAll('.js-plotly-plot')].map(plot => [plot.data, plot.layout.title]))"""
BLANK_OR_CUT = """[...document.querySelectorAll('.sbedu-figures > *')].filter(plot =>
    !plot.data?.length || Math.abs(plot._fullLayout.width - plot.clientWidth) > 2).length"""

OPEN = "path => jupyterapp.commands.execute('docmanager:open', {path}).then(() => 0)"
ALWAYS_LATE = """{  // anywidget's two seconds are up before a widget can start
    const timeout = AbortSignal.timeout.bind(AbortSignal);
    AbortSignal.timeout = ms => {
        if (ms !== 2000) return timeout(ms);
        const limit = new AbortController();
        queueMicrotask(() => limit.abort());
        return limit.signal;
    };
}"""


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


def follows_its_controls(page, panel):
    before = panel.evaluate(DRAWN)
    changed = f"([panel, before]) => ({DRAWN})(panel) != before"
    for move in moves(panel):
        move()
        with suppress(TimeoutError):
            page.wait_for_function(changed, arg=[panel.element_handle(), before], timeout=500)
        settle(page, 100)
        if panel.evaluate(DRAWN) != before:
            return True
    return False


def a_choice_unfolds_its_own_reply(page):
    question = page.locator(".jp-RenderedMarkdown", has_text="Predict.").first
    expect(question.locator("details p:visible")).to_have_count(0)
    question.locator("summary").first.click()
    expect(question.locator("details p:visible")).to_have_count(1)
    expect(question.locator("details[open] p mjx-container").first).to_be_visible()


def a_click_on_a_cell_chooses_it(page, panel):
    area = panel.locator(".nsewdrag").first
    corner = {"x": 10, "y": area.bounding_box()["height"] - 10}
    area.click(position=corner, force=True)
    expect(panel).to_contain_text("One shot at c = 0.02, dt = 0.05", timeout=60_000)
    settle(page)


def an_error_dims_what_is_stale(page, panel):
    set_control(page, panel, "machine", "FPGA emulator")
    set_control(page, panel, "variant", "discrete")
    expect(panel.locator(".sbedu-error")).to_contain_text("ballistic")
    for stale in (".sbedu-figures", ".sbedu-text"):
        expect(panel.locator(stale)).to_have_css("opacity", "0.25")
    assert misfits(panel) == []


def a_slow_page_reloads_and_shares_plotly_with_a_second_notebook(page):
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    page.add_init_script(ALWAYS_LATE)
    page.reload()
    panel = page.locator(".sbedu-panel").first
    panel.locator(".main-svg").first.wait_for()
    settle(page)
    assert any("Failed to initialize" in error.message for error in page.page_errors())
    assert follows_its_controls(page, panel)
    page.evaluate("void (window.firstPlotly = window.Plotly)")
    page.evaluate(f"{SESSION}.shutdown()")
    page.evaluate(OPEN, "01_ising_formulation.ipynb")
    run_all(page)
    panel = page.locator(".sbedu-panel:visible").first
    before = panel.evaluate(DRAWN)
    node = panel.locator(".scatterlayer .point").first
    node.scroll_into_view_if_needed()
    node.click(force=True)
    settle(page)
    assert panel.evaluate(DRAWN) != before
    assert page.evaluate("window.Plotly && window.Plotly === window.firstPlotly")


def without_its_kernel_it_says_what_to_do(page, panels):
    advice = page.locator(".sbedu-still:visible", has_text="Run All Cells")
    expect(advice).to_have_count(0)
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    page.evaluate(f"{SESSION}.restartKernel()")
    dead = page.locator(".sbedu-panel.jupyter-widgets-disconnected").first
    assert "Run All Cells" in dead.evaluate("e => getComputedStyle(e, '::after').content")
    page.reload()
    lost = page.locator(".jp-Cell", has_text="Error displaying widget: model not found")
    expect(lost).to_have_count(panels, timeout=60_000)
    expect(lost.locator("+ .jp-Cell .sbedu-still:visible")).to_have_count(panels)
    expect(advice).to_have_count(panels)
    expect(page.locator(".sbedu-still img:visible")).to_have_count(0)


def lessons():
    """Those that also try the frame of all panels always run. The others take ten minutes more."""
    for path in sources():
        marks = [] if path.name.startswith(("00", "03")) else [pytest.mark.browser]
        yield pytest.param(path, id=path.stem, marks=marks)


@pytest.mark.parametrize("source", list(lessons()))
def test_a_lesson_runs_and_its_plots_follow_their_controls(lab, source):
    with lab.lesson(f"{source.stem}.ipynb") as page:
        panels = page.locator(".sbedu-panel").all()
        assert len(panels) == source.read_text().count("# %% picture=") > 0
        assert page.evaluate(BLANK_OR_CUT) == 0
        for panel in panels:
            assert misfits(panel) == []
            assert follows_its_controls(page, panel)
            assert misfits(panel) == []
        assert complaints(page) == []
        if source.name.startswith("00"):
            a_slow_page_reloads_and_shares_plotly_with_a_second_notebook(page)
        if source.name.startswith("04"):
            a_click_on_a_cell_chooses_it(page, panels[0])
        if source.name.startswith("03"):  # the frame is common to all, and a new page is slow
            a_choice_unfolds_its_own_reply(page)
            an_error_dims_what_is_stale(page, panels[1])
            without_its_kernel_it_says_what_to_do(page, len(panels))


def test_the_server_wants_its_token(lab):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403") as refusal:
        opener.open(f"{lab.address}/api/contents")
    refusal.value.close()
