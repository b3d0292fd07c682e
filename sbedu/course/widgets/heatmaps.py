"""Lesson 4: maps of the parameters that fill in as the machine runs."""

from functools import cache, lru_cache

import numpy as np
import plotly.graph_objects as go

from sbedu.course.plots.dynamics import run_figure
from sbedu.course.plots.heatmaps import score_figure, success_figure, ttst_figure
from sbedu.course.widgets.controls import choice, machine_choice, slider
from sbedu.course.widgets.panel import Panel, View, Work
from sbedu.course.widgets.survey import Survey, on_request, reach
from sbedu.examples import random_graph
from sbedu.learning.rule import STABILITY_LIMIT, time_step
from sbedu.machines import Job, Run, start_state
from sbedu.machines.reference import evolve
from sbedu.model.params import Params
from sbedu.solver import solve_mis
from sbedu.support.errors import InputError

__all__ = ["score_map", "ttst_map"]

NODES, DRAWN = 200, 20  # a run's picture shows only the first few nodes
# Two columns to the right multiply c by 4, and two rows down divide dt**2 by 4.
C = (0.02, 0.04, 0.08, 0.16, 0.32, 0.64, 1.28, 2.56)
DT = (0.05, 0.07, 0.1, 0.14, 0.2, 0.28, 0.4, 0.56, 0.8, 1.13)
STEPS = (10, 20, 40, 80, 160, 320, 640)
LENGTHS, DENSITIES = (25, 100, 400, 1600), (0.05, 0.1, 0.2, 0.4)


def score_map(steps: int = 100, density: float = 0.2, c: float = 0.32, dt: float = 0.4) -> Panel:
    """The arguments say where the controls stand at first."""
    for value, offered in ((steps, LENGTHS), (density, DENSITIES), (c, C), (dt, DT)):
        if value not in offered:
            raise InputError(f"the map does not offer {value!r}. Choose one of {offered}")

    @cache
    def survey_of(density: float, machine: str) -> Survey:
        return Survey(random_graph(NODES, density), machine, 8)

    @cache
    def best_known(density: float) -> int:
        return solve_mis(random_graph(NODES, density), seed=0, machine="cpu").size

    def view(steps: int, density: float, cell: tuple[int, int], machine: str) -> Work:
        survey = survey_of(density, machine)
        grid = [[Params(c, dt, steps) for c in C] for dt in DT]
        limit = np.array([time_step(survey.features, c, STABILITY_LIMIT) for c in C])
        for scores, done in survey.fill(grid):
            run, ending = _replay(survey, grid[cell[0]][cell[1]], played=done > 0)
            known = best_known(density) if done else NODES  # an empty map does not wait for it
            text = f"Left: {survey.shots} shots a cell, run on {machine}."
            if done:
                text += f" With local search, solve_mis finds {known} nodes: that is 100%."
            scored = score_figure(C, DT, scores.mean(axis=2), known, limit, cell)
            yield View([scored, run], f"{text}\n{ending}", done)

    cells = {f"c = {c:g}, dt = {dt:g}": (i, j) for j, c in enumerate(C) for i, dt in enumerate(DT)}
    panel = on_request(
        view,
        steps=slider("steps", LENGTHS, steps),
        density=slider("edge density", DENSITIES, density),
        machine=machine_choice(),
        cell=choice("run shown", cells, (DT.index(dt), C.index(c))),
    )
    panel.on_click(0, lambda _, cell: panel.controls["cell"].set_trait("value", tuple(cell)))
    return panel.arrange(columns=(5, 4))


@lru_cache(maxsize=32)  # so that going back to a finished map waits for no run
def _replay(survey: Survey, params: Params, played: bool) -> tuple[go.Figure, str]:
    """The first shot of a cell. Until it is `played`, there are only the axes."""
    title = f"One shot at c = {params.c:g}, dt = {params.dt:g}"
    if not played:
        rest = np.zeros(params.steps + 1)
        return run_figure(rest[:, None], rest, 0, title), ""
    model = survey.problem.encode()
    x = np.array([x[0] for x, _ in evolve(Job(model, params, *start_state(model, 0, [0])))])
    shot = survey.problem.decode(x[-1])
    return (
        run_figure(x[:, :DRAWN], model.energy(Run(x).spins), params.steps, title),
        f"Right: {DRAWN} of the {NODES} balls, on the reference machine. "
        f"The shot ends with {shot.raw_size} chosen, clashes: {shot.violations}.",
    )


def ttst_map() -> Panel:
    strengths = C[1:-1]

    @cache
    def survey_of(machine: str) -> Survey:
        return Survey(random_graph(NODES, 0.2), machine, 32)

    def view(percent: int, stiffness: float, machine: str) -> Work:
        survey = survey_of(machine)
        dt = {c: time_step(survey.features, c, stiffness) for c in strengths}
        grid = [[Params(c, dt[c], steps) for c in strengths] for steps in STEPS]
        for scores, done in survey.fill(grid):
            success, times, target = reach(scores, STEPS, percent)
            yield View(
                [success_figure(strengths, STEPS, success), ttst_figure(strengths, STEPS, times)],
                f"{survey.shots} shots a cell, run on {machine}. {target}",
                done,
            )

    return on_request(
        view,
        percent=slider("target (%)", (80, 90, 95, 99), 99),
        stiffness=slider("stiffness", (0.2, 1.0, 2.0, 3.0, 3.7), 3.0),
        machine=machine_choice(),
    )
