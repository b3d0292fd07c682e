"""Lesson 0's glimpse of a schedule."""

from typing import Any

import plotly.graph_objects as go

from sbedu.course.plots.graphs import edge_trace, node_trace
from sbedu.course.plots.style import GREEN, GREY, INK, PALE, RED, figure
from sbedu.tdma import Network


def slot_figure(net: Network, slots: list[frozenset[Any]], slot: int) -> go.Figure:
    places, senders = dict(zip(net.labels, net.points, strict=True)), sorted(slots[slot - 1])
    done = frozenset().union(*slots[: slot - 1])
    waiting = [sensor for sensor in net.parent if sensor not in done]
    traces = [
        edge_trace(places, [(v, net.parent[v]) for v in waiting], "#BDBDBD"),
        edge_trace(places, [(v, net.parent[v]) for v in senders], RED, 3),
        node_trace(places, done, "done", color=PALE, size=6),
        node_trace(
            places, waiting, "waiting", color="white", size=9, line={"color": GREY, "width": 1.5}
        ),
        node_trace(places, senders, "sends", color=RED, size=15, symbol="triangle-up"),
        node_trace(
            places,
            [net.parent[v] for v in senders],
            "receives",
            color=GREEN,
            size=12,
            symbol="square",
        ),
        node_trace(places, [net.base], "base station", color=INK, size=16, symbol="star"),
    ]
    title = f"Slot {slot} of {len(slots)}: {len(senders)} sending at once"
    return figure(
        traces,
        title,
        "x",
        "y",
        460,
        xaxis_range=[0, 1],
        xaxis_constrain="domain",
        yaxis_range=[0, 1],
        yaxis_scaleanchor="x",
    )
