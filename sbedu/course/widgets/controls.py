"""The controls that panels are made of, in one size and style."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as ipw

from sbedu.machines.board import Board
from sbedu.solver import load_kernels


def slider(label: str, values: Sequence[Any], value: Any) -> ipw.SelectionSlider:
    """A slider over the listed values. It reports when let go, so that work never queues up."""
    options = [(f"{v:g}" if isinstance(v, float) else str(v), v) for v in values]
    return ipw.SelectionSlider(
        options=options, value=value, continuous_update=False, **labelled(label)
    )


def choice(label: str, options: Any, value: Any = None) -> ipw.Dropdown:
    """`options` is a list, or a mapping from the text shown to the value."""
    return ipw.Dropdown(
        options=options, **labelled(label), **({} if value is None else {"value": value})
    )


def switch(label: str) -> ipw.Checkbox:
    return ipw.Checkbox(
        description=label, indent=False, layout={"width": "auto", "margin": "2px 16px"}
    )


def machine_choice() -> ipw.Dropdown:
    """A machine that turns out to be missing says why, in the panel, when it is chosen."""
    load_kernels()  # else the first time that a panel shows would include loading them
    machines = {"CPU": "cpu", "OpenCL": "opencl", "FPGA emulator": "emulator"}
    return choice(
        "machine", machines | ({} if Board().why_unavailable() else {"FPGA board": "board"})
    )


def what_ran(result: Any) -> str:
    """The machine behind a result of `solve_mis` or `solve`, and its times, for a panel's text."""
    if result.machine == "none":
        return "The answer is obvious, so no machine ran."
    text = f"Ran on {result.machine} in {1000 * sum(result.timings.values()):.1f} ms, measured."
    if modelled := sum(result.machine_times["modelled"].values()):
        text += f" The hardware would take {1000 * modelled:.1f} ms, modelled."
    return text


def labelled(label: str) -> dict[str, Any]:
    """The keywords that line a widget up with the other controls."""
    return {
        "description": label,
        "style": {"description_width": "110px"},
        "layout": {"width": "380px"},
    }
