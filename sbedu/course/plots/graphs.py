"""Drawings of graphs."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sbedu.course.plots.style import BLUE, GREY, RED, figure, literal

Places = Mapping[Any, Any]  # each node's (x, y)

LINK = "#BDBDBD"
HOLLOW = {"color": "white", "line": {"color": GREY, "width": 1.5}}


def edge_trace(
    places: Places,
    edges: Iterable[tuple[Any, Any]],
    colour: str,
    width: float = 1,
    name: str | None = None,
) -> go.Scatter:
    """All edges as one line with gaps, which draws far faster than a line for each."""
    ends = np.array(
        [(places[u][:2], places[v][:2], (np.nan, np.nan)) for u, v in edges], float
    ).reshape(-1, 2)
    line = {"color": colour, "width": width}
    return go.Scatter(
        x=ends[:, 0],
        y=ends[:, 1],
        mode="lines",
        line=line,
        hoverinfo="skip",
        name=name,
        showlegend=name is not None,
    )


def node_trace(places: Places, nodes: Collection[Hashable], name: str, **marker: Any) -> go.Scatter:
    points = np.array([places[node][:2] for node in nodes], float).reshape(-1, 2)
    labels = [literal(node) for node in nodes]
    return go.Scatter(
        x=points[:, 0],
        y=points[:, 1],
        mode="markers",
        marker=marker,
        name=name,
        hovertext=labels,
        hoverinfo="text",
    )


def set_figure(
    places: Places,
    edges: Iterable[tuple[Any, Any]],
    chosen: Collection[Hashable],
    title: str,
    height: int = 420,
) -> go.Figure:
    """A graph with a set of its nodes marked, and any edge inside the set in red."""
    edges, size = list(edges), float(np.clip(130 / np.sqrt(len(places) + 1), 5, 18))
    inside, outside = ([v for v in places if (v in chosen) == wanted] for wanted in (True, False))
    clashes = [(u, v) for u, v in edges if u in chosen and v in chosen]
    traces = [
        edge_trace(places, edges, LINK),
        edge_trace(places, clashes, RED, 4, "both ends chosen"),
        node_trace(places, outside, "left out", size=0.7 * size, **HOLLOW),
        node_trace(places, inside, "chosen", size=size, color=BLUE, symbol="diamond"),
    ]
    return figure(traces, title, None, None, height, showlegend=True)
