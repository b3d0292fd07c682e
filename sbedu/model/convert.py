"""From the graphs that users hold in memory to the compact graph."""

import sys
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from sbedu.model import checks
from sbedu.model.arrays import Array, sparse
from sbedu.model.errors import InputError
from sbedu.model.graph import Graph, warn_of_loops


def as_graph(graph: Any, edge_weight: str | None = None) -> Graph:
    """Convert a networkx graph or an adjacency matrix.

    `edge_weight` names the edge attribute to keep; for a matrix, any name keeps its values.
    """
    if isinstance(graph, Graph):
        return graph
    if is_networkx(graph):
        return _from_networkx(graph, edge_weight)
    if sparse.issparse(graph) or isinstance(graph, list | tuple) or hasattr(graph, "__array__"):
        return _from_matrix(graph, weighted=edge_weight is not None)
    raise InputError(
        "graph must be a networkx graph, an adjacency matrix or the path of a file, "
        f"not a {type(graph).__name__}"
    )


def is_networkx(graph: Any) -> bool:
    # Whoever holds such a graph has imported networkx; others need not wait for it.
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(graph, networkx.Graph)


def _from_matrix(matrix: Any, weighted: bool) -> Graph:
    checked = checks.symmetric_matrix("adjacency", matrix)
    rows = sparse.csr_array(checked, dtype=float if weighted else bool)
    loops = np.flatnonzero(rows.diagonal())
    if len(loops):
        warn_of_loops(len(loops), int(loops[0]))
        rows[loops, loops] = 0
        rows.eliminate_zeros()
    return Graph.from_rows(range(rows.shape[0]), rows, weighted)


def _from_networkx(graph: Any, edge_weight: str | None) -> Graph:
    adjacency = dict(graph.adjacency())
    labels, rows = list(adjacency), list(adjacency.values())
    degrees = np.fromiter(map(len, rows), np.int32, len(rows))
    neighbours: Iterator[Any] = chain.from_iterable(rows)
    if labels != list(range(len(labels))):
        neighbours = map({label: i for i, label in enumerate(labels)}.__getitem__, neighbours)
    indices = np.fromiter(neighbours, np.int32, degrees.sum())
    weights = None if edge_weight is None else _edge_weights(graph, rows, edge_weight)

    if graph.is_directed() or any(label in row for label, row in adjacency.items()):
        u = np.repeat(np.arange(len(labels)), degrees)
        once = slice(None) if graph.is_directed() else u <= indices
        weights = None if weights is None else weights[once]
        return Graph.from_edges(labels, u[once], indices[once], weights)
    indptr = np.zeros(len(labels) + 1, np.int32)
    degrees.cumsum(out=indptr[1:])
    return Graph(labels, indptr, indices, weights)


def _edge_weights(graph: Any, rows: list[Any], name: str) -> Array:
    """One weight per neighbour. As in networkx, a missing one is 1 and parallel edges add up."""
    edges = chain.from_iterable(row.values() for row in rows)
    try:
        if graph.is_multigraph():
            weights = [sum(data.get(name, 1) for data in edge.values()) for edge in edges]
        else:
            weights = [data.get(name, 1) for data in edges]
        return checks.vector(name, weights, len(weights))
    except (TypeError, InputError):
        for u, v, weight in graph.edges(data=name, default=1):
            checks.finite(f"the {name!r} of edge ({u!r}, {v!r})", weight)
        raise
