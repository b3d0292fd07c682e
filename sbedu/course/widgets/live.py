"""Figures that change in place."""

import sys
from typing import Any

import numpy as np
import plotly.graph_objects as go

if "google.colab" in sys.modules:  # Colab shows other people's widgets only when asked
    from google.colab import output

    output.enable_custom_widget_manager()


def live_figure(figure: go.Figure) -> go.FigureWidget:
    live = go.FigureWidget([_contents(trace) for trace in figure.data], figure.layout)
    live._config = live._config | {"displayModeBar": False, "responsive": True}
    return live


def redraw(live: go.FigureWidget, figure: go.Figure) -> None:
    """Make `live` show `figure`. This is fastest if both have the same kinds of trace."""
    traces, layout = [_contents(trace) for trace in figure.data], _contents(figure.layout)
    del layout["template"]
    if [(t["type"], t.keys()) for t in traces] != [
        (t.type, t._props.keys() - {"uid"}) for t in live.data
    ]:
        live.data = []
        live.add_traces(traces)
    with live.batch_update():
        for old, new in zip(live.data, traces, strict=True):
            old.update({key: value for key, value in new.items() if key != "type"}, overwrite=True)
        live.layout.update({"shapes": (), "annotations": ()} | layout, overwrite=True)
    live._repr_mimebundle_()  # stores the new state for views that are drawn later


def _contents(part: Any) -> dict[str, Any]:
    """NaN and infinity cannot travel to the browser in a heatmap; None can, and leaves a gap."""
    contents = dict(part.to_plotly_json())
    for key, value in contents.items():
        if isinstance(value, np.ndarray | list | tuple) and key in ("x", "y", "z"):
            array = np.asarray(value)
            if array.dtype.kind == "f" and not np.isfinite(array).all():
                contents[key] = np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]
    return contents
