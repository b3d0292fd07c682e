"""The paper's plot of features, parameters and chosen machine over the iterations."""

from functools import cache
from time import monotonic

import ipywidgets as ipw

from sbedu import calibration
from sbedu.course.plots.tdma import CARD, iterations_figure
from sbedu.course.widgets.controls import choice, machine_choice, slider
from sbedu.course.widgets.panel import FRAME_SECONDS, Panel, View, Work
from sbedu.course.widgets.tdma.frame import duration, reach
from sbedu.course.widgets.tdma.warmup import rehearse, scheduler_for
from sbedu.learning import Selector
from sbedu.tdma import Scheduler, Step, random_field

__all__ = ["iteration_plots"]

PAPER = (
    "The paper's own field of 2,000 sensors with 50 neighbours: "
    "nodes from 1,202 to 1, density from 0.043 to 1."
)


def iteration_plots() -> Panel:
    def view(sensors: int, neighbours: int, machine: str, card: bool) -> Work:
        scheduler = scheduler_for(random_field(sensors, neighbours, seed=0), "sb", machine)
        yield _view(scheduler, None)
        rehearse("sb", machine)
        selector, drawn_at = _card_selector() if card else None, monotonic()
        while not scheduler.done:
            scheduler.step()
            if monotonic() - drawn_at > 2 * FRAME_SECONDS:  # a figure costs more than a slot
                yield _view(scheduler, selector)
                drawn_at = monotonic()
        yield _view(scheduler, selector)

    return Panel(
        view,
        sensors=slider("sensors N", (200, 1000, 2000), 2000),
        neighbours=choice("neighbours", {"8 (low interference)": 8, "50 (high)": 50}, 50),
        machine=machine_choice(),
        card=ipw.ToggleButtons(
            options={"What ran": False, "With the card (modelled)": True},
            style={"button_width": "auto"},
            layout={"margin": "2px 2px 2px 60px"},
        ),
    )


@cache
def _card_selector() -> Selector:
    """Chooses between this computer's CPU, measured now, and a model of the paper's card."""
    measured = list(calibration.measure(sizes=(8, 32, 128, 512, 2048), steps=(16, 128, 1024)))
    return Selector.fit(measured + calibration.model_card(measured))


def _machine(step: Step, selector: Selector | None) -> str:
    if selector is None or step.params is None:
        return step.machine
    return "cpu" if selector.choose(step.features.n, step.params.steps) == "cpu" else CARD


def _view(scheduler: Scheduler, selector: Selector | None) -> View:
    net, steps = scheduler.net, scheduler.steps
    machines, lines = [_machine(step, selector) for step in steps], list[str]()
    if steps:
        first, last = steps[0].features, steps[-1].features
        ran = ", ".join({step.machine for step in steps} - {"none"}) or "no machine"
        lines.append(
            f"{len(steps)} slots on {ran} in {duration(scheduler.plan.seconds)}, measured: "
            f"nodes from {first.n:,} to {last.n:,}, density from {first.density:.3f} "
            f"to {max(step.features.density for step in steps):.3g}."
        )
    if selector:
        lines.append(
            f"Modelled: the selector would send {machines.count(CARD)} of these problems (shaded) "
            "to the paper's card. Nothing ran on one."
        )
    title = (
        "the machine that a selector would pick, modelled" if selector else "the machine that ran"
    )
    return View(
        [iterations_figure(steps, machines, f"Features, parameters, and {title}")],
        "\n".join([*lines, PAPER, reach(net)]),
        sum(len(step.senders) for step in steps) / len(net.parent),
    )
