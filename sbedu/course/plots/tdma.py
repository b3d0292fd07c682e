"""Sensor fields, their time slots, and how the problem changes from slot to slot."""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sbedu.course.plots.graphs import HOLLOW, LINK, Places, edge_trace, node_trace
from sbedu.course.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PALE, PURPLE, RED, figure
from sbedu.tdma import Network, Step

Slots = Sequence[frozenset[Any]]

MAX_EDGES = 2000  # more are slow to draw, and only a smudge
# Width and height in pixels. Plotly does not refit a figure that has both.
MAIN, HALF, SIDE_WIDTH, FULL_WIDTH = (490, 540), (410, 480), 330, 820
CARD = "paper's card"


def field_figure(net: Network, edges: Iterable[tuple[Any, Any]], title: str) -> go.Figure:
    """The sensors where they lie, and one of the graphs on them."""
    places = _places(net)
    links, note = _thinned(edges)
    traces = [
        edge_trace(places, links, GREY if len(links) < len(places) else LINK),
        node_trace(places, net.parent, "sensor", size=0.6 * _size(net), **HOLLOW),
    ]
    return _on_field(net, traces, title + note, MAIN)


def slot_figure(
    net: Network, slots: Slots, slot: int, title: str, shape: tuple[int, int] = MAIN
) -> go.Figure:
    """What is left of the tree in this slot, counted from 1, and who sends to whom."""
    places, size = _places(net), _size(net)
    senders = sorted(slots[slot - 1]) if 0 < slot <= len(slots) else []
    done = frozenset().union(*slots[: max(slot - 1, 0)])
    waiting = [sensor for sensor in net.parent if sensor not in done]
    receivers = [net.parent[sender] for sender in senders]
    traces = [
        _discs([places[sender] for sender in senders], net.radius),
        edge_trace(places, [(sensor, net.parent[sensor]) for sensor in waiting], LINK),
        edge_trace(places, zip(senders, receivers, strict=True), RED, size / 5),
        node_trace(places, done, "done", color=PALE, size=0.4 * size),
        node_trace(places, waiting, "waiting", size=0.55 * size, **HOLLOW),
        node_trace(places, senders, "sends", color=RED, size=size + 2, symbol="triangle-up"),
        node_trace(places, receivers, "receives", color=GREEN, size=size, symbol="square"),
    ]
    return _on_field(net, traces, title, shape)


def overlaid(drawing: go.Figure, text: str) -> go.Figure:
    """With a label across its top."""
    place = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 1, "yanchor": "top"}
    look = {"bgcolor": "rgba(255, 255, 255, 0.9)", "bordercolor": INK, "font_size": 15}
    return drawing.add_annotation(text=text, showarrow=False, borderpad=4, **place, **look)


def problem_figure(net: Network, leaves: Collection[Any], senders: Collection[Any]) -> go.Figure:
    """The interference graph of the leaves, and the independent set that was found in it."""
    places, size = _places(net), 0.7 * _size(net)
    links, note = _thinned(net.interference_graph(leaves).edges)
    traces = [
        edge_trace(places, links, LINK),
        node_trace(places, leaves, "leaf", size=0.6 * size, **HOLLOW),
        node_trace(places, senders, "sends", color=RED, size=size + 2, symbol="triangle-up"),
    ]
    title = f"MIS problem being solved{note}"
    square = {"xaxis_range": [-0.04, 1.04], "yaxis_range": [-0.04, 1.04], "yaxis_scaleanchor": "x"}
    return figure(traces, title, None, None, 316, width=SIDE_WIDTH, showlegend=False, **square)


def schedule_figure(slots: Slots) -> go.Figure:
    sizes = [len(slot) for slot in slots]
    bars = go.Bar(x=list(range(1, len(sizes) + 1)), y=sizes, marker_color=RED)
    ranges = {
        "xaxis_range": [0.3, max(len(sizes), 10) + 0.7],
        "yaxis_range": [0, max([4, *sizes]) * 1.05],
    }
    return figure(
        [bars], "Schedule so far", "time slot", "senders", 220, width=SIDE_WIDTH, **ranges
    )


def iterations_figure(steps: Sequence[Step], machines: Sequence[str], title: str) -> go.Figure:
    """Features, parameters and machine, one above the other. The card's slots are shaded."""

    def feature(name: str) -> list[float]:
        """A lone node has no pairs, and so no density."""
        return [getattr(s.features, name) if s.features.n > 1 else math.nan for s in steps]

    def parameter(name: str) -> list[float]:
        return [getattr(step.params, name, math.nan) for step in steps]

    sizes = [step.features.n for step in steps]
    rows: list[tuple[str, str, dict[str, Sequence[Any]]]] = [
        ("count", "log", {"nodes": sizes, "mean degree": feature("mean_degree")}),
        ("0 to 1", "linear", {"density": feature("density"), "Gini": feature("gini")}),
        ("c, dt", "linear", {"c": parameter("c"), "dt": parameter("dt")}),
        ("steps", "linear", {"steps": parameter("steps")}),
        ("machine", "category", {"machine": machines}),
    ]
    slots, traces, layout = list(range(1, len(steps) + 1)), [], dict[str, Any]()
    for row, (label, scale, series) in enumerate(rows):
        suffix, top = str(row + 1) if row else "", 1 - row / len(rows)
        axis = {"title": label, "type": scale, "domain": [top - 0.17, top], "visible": True}
        layout[f"yaxis{suffix}"] = axis | ({"dtick": 1} if scale == "log" else {})
        place = {"x": 1.01, "y": top, "yref": "paper", "yanchor": "top"}
        layout[f"legend{suffix}"] = place | {"orientation": "v"}
        looks = (BLUE, "circle"), (ORANGE, "diamond-open")
        for (name, values), (colour, symbol) in zip(series.items(), looks, strict=False):
            traces.append(
                go.Scatter(
                    x=slots,
                    y=values,
                    name=name,
                    mode="markers" if scale == "category" else "lines+markers",
                    marker={"color": colour, "symbol": symbol, "size": 6},
                    yaxis=f"y{suffix}",
                    legend=f"legend{suffix}",
                    showlegend=len(series) > 1,
                )
            )
    layout |= {"shapes": _card_shading(machines), "xaxis_anchor": f"y{len(rows)}"}
    return figure(traces, title, "time slot (iteration)", None, 680, width=FULL_WIDTH, **layout)


def _card_shading(machines: Sequence[str]) -> list[dict[str, Any]]:
    look = {"yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    shapes, left = [], 0.5
    for machine, run in groupby(machines):
        right = left + len(list(run))
        if machine == CARD:
            shapes.append({"x0": left, "x1": right, "fillcolor": PURPLE, "opacity": 0.15} | look)
        left = right
    return shapes


def _on_field(
    net: Network, traces: list[go.Scatter], title: str, shape: tuple[int, int]
) -> go.Figure:
    places, size = _places(net), _size(net)
    landmarks = [
        node_trace(places, net.unreachable, "unreachable", color=BLUE, size=0.8 * size, symbol="x"),
        node_trace(places, [net.base], "base station", color=INK, size=size, symbol="star"),
    ]
    side = {"range": [-0.03, 1.03], "constrain": "domain", "showgrid": False, "zeroline": False}
    axes = {"xaxis": side, "yaxis": side | {"scaleanchor": "x"}}
    (width, height), legend = shape, {"showlegend": True, "legend_font_size": 12}
    return figure(traces + landmarks, title, "x", "y", height, width=width, **axes, **legend)


def _discs(centres: Sequence[Any], radius: float) -> go.Scatter:
    """All ranges as one filled line with gaps."""
    angles = np.append(np.linspace(0, 2 * np.pi, 37), np.nan)
    rim = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    x, y = (np.reshape(centres, (-1, 1, 2)) + rim).reshape(-1, 2).T
    return go.Scatter(
        x=x,
        y=y,
        name="range",
        mode="lines",
        line={"color": "rgba(230, 40, 40, 0.35)", "width": 1},
        fill="toself",
        fillcolor="rgba(230, 40, 40, 0.1)",
        hoverinfo="skip",
    )


def _thinned(edges: Iterable[tuple[Any, Any]]) -> tuple[list[tuple[Any, Any]], str]:
    """The edges to draw, and what a title must add if those are not all."""
    edges = list(edges)
    stride = max(1, math.ceil(len(edges) / MAX_EDGES))
    return edges[::stride], f"<br><sup>1 edge in {stride} is drawn</sup>" if stride > 1 else ""


def _places(net: Network) -> Places:
    return dict(zip(net.labels, net.points[:, :2], strict=True))


def _size(net: Network) -> float:
    return float(np.clip(140 / math.sqrt(len(net.labels)), 8, 14))
