"""The exercises of lesson 0."""

from typing import Any

import networkx as nx
import numpy as np

from sbedu.course.exercises import Hint, call


def _ring(answer: Any, _: np.random.Generator) -> str:
    if answer == 8:
        raise Hint("Take every other node of 15. What about the last one and the first?")
    if answer == 5:
        raise Hint(
            "Every third node leaves no room for another, but a different choice holds more."
        )
    if answer != 7:
        raise Hint("Give a whole number. Try a ring of 5 on paper first.")
    return "Each chosen node needs a free one after it, so an odd ring wastes one node."


def _is_independent(answer: Any, rng: np.random.Generator) -> str:
    for _ in range(60):
        graph = nx.gnm_random_graph(8, 8, int(rng.integers(2**31)))
        nodes = set(rng.choice(8, rng.integers(5), replace=False).tolist())
        inside = list(graph.subgraph(nodes).edges)
        said = call(answer, graph, nodes)
        if said and inside:
            raise Hint(
                f"You accept {nodes}, though the edge {inside[0]} joins two of them. "
                "Look at every edge."
            )
        if not said and not inside:
            raise Hint(
                f"You reject {nodes or 'the empty set'}, though no edge has both ends in it. "
                "One end is fine."
            )
    return "Checking an answer takes one look at each edge. Finding the best is the hard part."


def _greedy(answer: Any, rng: np.random.Generator) -> str:
    for _ in range(20):
        graph = nx.gnm_random_graph(10, 14, int(rng.integers(2**31)))
        nodes = set(call(answer, graph))
        if inside := list(graph.subgraph(nodes).edges):
            raise Hint(
                f"You chose both ends of the edge {inside[0]}. "
                "How many chosen neighbours rule a node out?"
            )
        if room := [v for v in graph if v not in nodes and nodes.isdisjoint(graph[v])]:
            raise Hint(f"Node {room[0]} has no chosen neighbour, but you left it out.")
    return "One chosen neighbour is enough to rule a node out."


EXERCISES = {"0.1": _ring, "0.2": _is_independent, "0.3": _greedy}
