"""Against the solvers that someone in a hurry would use. Needs the extra `peers`."""

from statistics import mean

import networkx as nx
import numpy as np
from scipy import sparse

import sbedu
from benchmarks import solvers
from benchmarks.common import (
    ROOT,
    in_own_process,
    kept,
    median_time,
    public_files,
    seconds,
    table,
    target,
    timed,
    times,
)
from sbedu.examples import random_graph
from sbedu.formats import load_graph

PAGE = "performance.md"
SEEDS = range(100, 105)  # no graph with these seeds was used in tuning
PATIENCE = 60  # seconds that NetworkX gets for a graph of the paper's comparison


def er(n, p, seed):
    return sparse.csr_array(random_graph(n, p, seed))


def race(solver, adjacency, limit, seed):
    nodes, took = timed(solver, adjacency, limit, seed)
    return solvers.verified_size(adjacency, nodes), took


def warm_up(*contenders):
    for solver in contenders:
        solver(er(30, 0.2, 0), 0.01, 0)


def random_graphs():
    warm_up(solvers.both, solvers.chils, solvers.kamis)
    rows = []
    for p in (0.1, 0.4):
        graphs = {seed: er(2000, p, seed) for seed in SEEDS}
        ours = [
            race(solvers.both, graph, None, seed + k)
            for seed, graph in graphs.items()
            for k in range(3)
        ]
        size, took = np.mean(ours, axis=0)

        def given(solver, limit, graphs=graphs):
            return mean(race(solver, graph, limit, seed)[0] for seed, graph in graphs.items())

        parts = (given(solver, took) for solver in (solvers.sb_alone, solvers.search_alone))
        tenfold, kamis, hundredfold = (
            given(solvers.chils, 10 * took),
            given(solvers.kamis, 10 * took),
            given(solvers.chils, 100 * took),
        )
        for factor, theirs in ((10, tenfold), (100, hundredfold)):
            target(f"CHILS no better on ER(2000, {p}) in {factor}× our time", theirs <= size)
        sizes = size, *parts, kamis, tenfold, hundredfold
        rows.append((f"ER(2000, {p})", seconds(took), *(f"{s:.1f}" for s in sizes)))
    return table(
        (
            "Graph",
            "Our time",
            "sbedu",
            "SB alone",
            "Local search alone",
            "KaMIS, 10× the time",
            "CHILS, 10×",
            "CHILS, 100×",
        ),
        rows,
    )


def public_graphs():
    contenders = {
        "sbedu": solvers.both,
        "SB alone": solvers.sb_alone,
        "Local search alone": solvers.search_alone,
        "CHILS": solvers.chils,
    }
    warm_up(*contenders.values())
    shares, losses = {}, []
    for row in public_files(kind="mis"):
        graph = load_graph(row["path"])
        graph = graph.complement() if row["objective"] == "clique" else graph
        adjacency = graph.matrix(np.ones(len(graph.indices), bool))
        sizes = [
            mean(race(solver, adjacency, 0.2, seed)[0] for seed in range(2))
            for solver in contenders.values()
        ]
        for family in (row["path"].parent.name, "all"):
            shares.setdefault(family, []).append(np.array(sizes) / int(row["best_known"]))
        if sizes[0] < int(row["best_known"]):
            losses.append(
                f"{row['path'].name} ({sizes[0]:g} of {row['best_known']}; CHILS {sizes[-1]:g})"
            )
    everything = np.mean(shares["all"], axis=0)
    shares["all"] = shares.pop("all")
    rows = [
        (family, len(found), *(f"{s:.1%}" for s in np.mean(found, axis=0)))
        for family, found in shares.items()
    ]
    target("97% of the best known, and ahead of CHILS", everything[0] >= max(0.97, everything[-1]))
    return (
        table(("Set", "Graphs", *contenders), rows)
        + f"\n\nShort of the best known: {', '.join(losses) or 'none'}."
    )


def with_networkx(n, p, seed, timeout):
    code = (
        "import networkx as nx, benchmarks.common as c, sbedu.examples as e\n"
        f"graph = nx.Graph(e.random_graph({n}, {p}, {seed}))\n"
        "nodes, took = c.timed(nx.approximation.maximum_independent_set, graph); "
        "print([len(nodes), took])"
    )
    return kept(f"networkx {n} {p} {seed} {timeout}", lambda: in_own_process(code, timeout))


def long_networkx_run():
    theirs, their_time = with_networkx(2000, 0.1, SEEDS[0], None)
    graph = nx.Graph(random_graph(2000, 0.1, SEEDS[0]))
    took = median_time(lambda: sbedu.solve_mis(graph), 51)
    size = mean(sbedu.solve_mis(graph, seed=seed).size for seed in range(5))
    target("10,000× as fast as NetworkX", their_time >= 1e4 * took)
    return (
        "On ER(2000, 0.1), from a networkx graph, "
        f"NetworkX finds {theirs} nodes in {seconds(their_time)} and sbedu {size:.1f} "
        f"in {seconds(took)}: {times(their_time / took)} as fast. The paper has 5,160×."
    )


def paper_comparison():
    contenders = {
        "sbedu": (solvers.both, None),
        "SB alone": (solvers.sb_alone, None),
        "CHILS": (solvers.chils, 0.1),
        "KaMIS": (solvers.kamis, 0.1),
        "Annealing": (solvers.annealing, None),
        "CP-SAT": (solvers.cp_sat, 1),
    }
    warm_up(*(solver for solver, _ in contenders.values()))
    found = {}
    for n in (20, 100, 500, 2000):
        for p in (0.1, 0.4, 0.8):
            graphs, here = (
                {seed: er(n, p, seed) for seed in SEEDS},
                found.setdefault((n, p), {}),
            )
            for name, (solver, limit) in contenders.items():
                if (
                    name != "CP-SAT" or n < 2000
                ):  # there, stating the model alone outlasts the limit
                    here[name] = np.mean(
                        [race(solver, graph, limit, seed) for seed, graph in graphs.items()], axis=0
                    )
            if n < 2000 and with_networkx(n, p, 100, PATIENCE):
                here["NetworkX"] = np.mean(
                    [
                        with_networkx(n, p, seed, PATIENCE if seed == 100 else None)
                        for seed in graphs
                    ],
                    axis=0,
                )
    names = [*contenders, "NetworkX"]
    _plot(found, names)
    rows = [
        (
            *point,
            *(
                f"{here[name][0]:.1f} in {seconds(here[name][1])}" if name in here else "–"
                for name in names
            ),
        )
        for point, here in found.items()
    ]
    return table(("N", "p", *names), rows)


def _plot(found, names):
    from matplotlib.figure import Figure

    from sbedu.course.plots.style import COLOURS

    figure = Figure((11, 7), layout="constrained")
    for axes, ((n, p), here) in zip(
        figure.subplots(3, 4, sharex=True).T.flat, found.items(), strict=True
    ):
        for name, colour, marker in zip(names, (*COLOURS, "black"), "oDs^x*v", strict=True):
            size, took = here.get(name, (np.nan, np.nan))
            width = 14 if name == names[0] else 8  # it is drawn first, and others may cover it
            axes.plot(took, size, marker, color=colour, label=name, markersize=width)
        axes.set(title=f"N = {n}, p = {p}", xscale="log")
        axes.margins(0.12)
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(names))
    figure.supxlabel("seconds, measured (left is better)")
    figure.supylabel("nodes in the set (up is better)")
    figure.savefig(ROOT / "docs" / "time_against_quality.png", dpi=90)
