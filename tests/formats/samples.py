"""One graph in every text format: the path 1-2-3-4 and the edge 2-4, beside a lone node 5."""

EDGES = {(1, 2), (2, 3), (3, 4), (2, 4)}
WITH_LONE_NODE = {
    "dimacs": "c a remark\np edge 5 4\ne 1 2\ne 2 3\ne 3 4\ne 2 4\n",
    "pace": "p td 5 4\n1 2\n2 3\n3 4\n2 4\n",
    "metis": "% a remark\n5 4\n2\n1 3 4\n2 4\n2 3\n\n",
    "mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n5 5 4\n2 1\n3 2\n4 3\n4 2\n",
    "gset": "5 4\n1 2 1\n2 3 0.5\n3 4 -1\n2 4 2\n",
    "csv": "source,target\n1,2\n2,3\n3,4\n5,\n2,4\n",
}
WITHOUT = {
    "snap": "# Nodes: 4 Edges: 4\n1\t2\n2\t3\n3\t4\n2\t4\n",
    "edgelist": "1 2 1\n2 3 0.5\n3 4 -1\n2 4 2\n",
}
MARKUP = {
    "gml": "graph [\n"
    + "".join(f"node [ id {v} ]\n" for v in range(1, 6))
    + "".join(f"edge [ source {u} target {v} ]\n" for u, v in [*sorted(EDGES), (1, 2)])
    + "]\n",
    "graphml": '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="directed">\n'
    + "".join(f'<node id="{v}"/>\n' for v in range(1, 6))
    + "".join(f'<edge source="{u}" target="{v}"/>\n' for u, v in sorted(EDGES))
    + "</graph></graphml>\n",
}
TEXTS = WITH_LONE_NODE | WITHOUT | MARKUP
