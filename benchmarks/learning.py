"""The estimator and the selector, on graphs and points that training never saw."""

import math
import warnings
from functools import cache
from statistics import geometric_mean, mean, median
from typing import NamedTuple

import numpy as np

from benchmarks.common import kept, public_files, seconds, table, target, times
from sbedu import Params, solve_mis, tdma
from sbedu.calibration import measure, model_card
from sbedu.formats import load_graph
from sbedu.learning import Bench, Estimator, Selector, read_training_set
from sbedu.learning.estimator import estimate, resolve
from sbedu.learning.recipes import ALL_FAMILIES, Recipe
from sbedu.learning.rule import time_step
from sbedu.model.graph import Graph

PAGE = "learning.md"
GRAPHS, FIELDS, SHOTS = 270, 24, 48
UNSEEN_SEED, TUNING_SEED = 3, 2  # the training sets have seed 0
FIXED = [
    Params(c, dt, steps)
    for c in (0.06, 0.15, 0.4)
    for dt in (0.1, 0.2, 0.4, 0.7)
    for steps in (100, 400, 1600)
]


class Score(NamedTuple):
    share: float  # of the largest size that any contender met, in 4 shots
    work: float
    ttst: float


def contest(graph, contenders, shots=SHOTS):
    """Each setting's `Score`, from the same start states."""
    bench = Bench(graph, seed=1)
    trials = {name: bench.trial(params, shots) for name, params in contenders.items()}
    best = max(max(trial.sizes) for trial in trials.values())
    return {
        name: Score(
            np.reshape(trial.sizes, (-1, 4)).max(axis=1).mean() / best,
            trial.work_per_shot,
            trial.ttst(0.99 * best),
        )
        for name, trial in trials.items()
    }


def choices(graph):
    named = {"Broad": None, "Paper's": "paper", "Rule": "rule"}
    return {name: estimate(graph, resolve(choice))[0] for name, choice in named.items()}


def ttst_ratio(contests, name):
    """Over the rule's, on the graphs that both solve."""
    pairs = [(scores[name].ttst, scores["Rule"].ttst) for scores in contests]
    return geometric_mean(a / b for a, b in pairs if math.isfinite(a + b))


def share(contests, name):
    return mean(scores[name].share for scores in contests)


def unsolved(contests, name):
    return sum(math.isinf(scores[name].ttst) for scores in contests)


@cache
def without(family):
    rows = read_training_set(broad=True)
    return Estimator.train([row for row in rows if row.recipe.family != family])


def estimator():
    families = {family: [] for family in ALL_FAMILIES}
    for index in range(GRAPHS):
        recipe = Recipe.draw(UNSEEN_SEED, index, 2048, ALL_FAMILIES)
        if (graph := recipe.build()).edge_count:
            hidden = {"Broad, family hidden": estimate(graph, without(recipe.family))[0]}
            families[recipe.family].append(contest(graph, choices(graph) | hidden))
    every = [scores for contests in families.values() for scores in contests]
    target("over all families, at most half the rule's TTST", ttst_ratio(every, "Broad") <= 0.5)
    for family, contests in families.items():
        name = "Broad, family hidden"
        met = share(contests, name) >= share(contests, "Rule") and ttst_ratio(contests, name) <= 1
        target(f"with {family} hidden, no worse than the rule in size or TTST", met)

    names = ("Broad", "Broad, family hidden", "Paper's")
    rows = [
        (
            family,
            *(f"{share(contests, n):.1%}, {times(ttst_ratio(contests, n))}" for n in names),
            f"{share(contests, 'Rule'):.1%}",
        )
        for family, contests in (families | {f"All {len(every)} graphs": every}).items()
    ]
    rows.append(("Graphs never solved", *(unsolved(every, name) for name in (*names, "Rule"))))
    return table(("Share, and TTST over the rule's", *names, "Rule"), rows)


def tdma_graph(index, seed=UNSEEN_SEED):
    """The leaves' conflicts in slot 1, 3, 5 or 7 of a field."""
    sensors, neighbours = (200, 1000, 2000)[index % 3], (8, 50)[index % 2]
    net = tdma.random_field(sensors, neighbours, seed=100 * seed + index)
    scheduler = tdma.Scheduler(net, seed=0, estimator="rule")
    leaves = [scheduler.step() for _ in range(1 + 2 * (index // 6))][-1].leaves
    return net.conflicts(np.array([net.index[leaf] for leaf in leaves]))


def best_fixed():
    """Of 36, on other fields than the test's."""

    def shares(index):
        bench = Bench(tdma_graph(index, TUNING_SEED))
        sizes = [bench.trial(p, 4).mean_size if bench.is_stable(p) else 0 for p in FIXED]
        return [size / max(sizes) for size in sizes]

    rows = [kept(f"fixed on field {index}", lambda k=index: shares(k)) for index in range(12)]
    return FIXED[np.mean(rows, axis=0).argmax()]


def estimator_tdma():
    fixed, graphs = best_fixed(), map(tdma_graph, range(FIELDS))
    contests = [contest(graph, choices(graph) | {"Fixed": fixed}, 32) for graph in graphs]
    work = {
        name: sum(s[name].work for s in contests) / sum(s["Fixed"].work for s in contests)
        for name in contests[0]
    }
    met = share(contests, "Broad") >= share(contests, "Fixed") and work["Broad"] <= 0.2
    target("on TDMA graphs, the fixed setting's sets in a fifth of its work", met)
    rows = [
        (name, f"{share(contests, name):.1%}", times(work[name]), unsolved(contests, name))
        for name in work
    ]
    header = f"{FIELDS} TDMA graphs", "Share", "Work over the fixed setting's", "Never solved"
    return (
        f"{table(header, rows)}\n\n"
        f"The fixed setting is c = {fixed.c}, dt = {fixed.dt}, {fixed.steps:,} steps."
    )


def estimator_slots():
    rows = []
    for sensors, neighbours in ((200, 8), (200, 30), (400, 50)):
        nets = [tdma.random_field(sensors, neighbours, seed=seed) for seed in range(30)]
        with warnings.catch_warnings(action="ignore"):  # of sensors out of reach
            slots = [
                mean(
                    len(tdma.schedule(net, seed=seed, polish=polish, estimator=estimator).slots)
                    for seed, net in enumerate(nets)
                )
                for polish in (False, True)
                for estimator in (None, "paper")
            ]
        rows.append((sensors, neighbours, *(f"{count:.1f}" for count in slots)))
    header = "Broad", "Paper's", "Broad, with local search", "Paper's, with local search"
    return table(("Sensors", "Neighbours", *header), rows)


def against_long_runs(graph):
    """Each contender's size over that of the best of four long runs, and its steps."""
    long = {c: Params(c, time_step(graph.features(), c, 3), 1600) for c in (0.1, 0.25, 0.5, 1)}
    scores = contest(graph, (chosen := choices(graph)) | long, 32)
    best = max(scores[c].share for c in long)
    return {name: (scores[name].share / best, params.steps) for name, params in chosen.items()}


def estimator_public():
    found = {}
    for row in public_files(kind="mis"):
        graph = load_graph(row["path"])
        graph = graph.complement() if row["objective"] == "clique" else graph
        found[row["path"].name] = against_long_runs(graph)
    rows = []
    for name in ("Broad", "Paper's", "Rule"):
        shares, steps = np.array([scores[name] for scores in found.values()]).T
        worst = f"{shares.min():.1%} (`{list(found)[shares.argmin()]}`)"
        rows.append((name, f"{shares.mean():.1%}", worst, sum(shares < 0.95), round(steps.mean())))
        if name == "Broad":
            target("on public graphs, a mean of 98.5%", shares.mean() >= 0.985)
            target("on public graphs, nowhere under 95%", shares.min() >= 0.95)
            target("on public graphs, under 1,000 steps on average", steps.mean() < 1000)
    return table((f"{len(found)} public graphs", "Mean", "Worst", "Under 95%", "Mean steps"), rows)


def estimator_cost():
    def solve(graph):  # a copy, since a graph keeps its features
        return solve_mis(Graph(graph.labels, graph.indptr, graph.indices), seed=0)

    rows, worst = [], {False: 0, True: 0}
    for n in (6, 20, 60, 200, 2000):
        rows.append([f"{n:,}"])
        for family, degree in (("ER", 3), ("ER", n / 2), ("GEOMETRIC", n / 2)):
            graph = Recipe(family, n, round(n * degree / 2), 0, 0).build()
            proven = solve(graph).proven
            runs = [solve(graph).timings for _ in range(5 if n > 200 else 101)]
            part = median((t["features"] + t["estimate"]) / sum(t.values()) for t in runs)
            whole = seconds(median(sum(t.values()) for t in runs))
            rows[-1].append(f"{part:.1%} of {whole}" + ", no SB" * proven)
            worst[proven] = max(worst[proven], part)
    for proven, solve_by in enumerate(("that runs SB", "by reductions alone")):
        target(
            f"features and prediction in under a tenth of a solve {solve_by}", worst[proven] < 0.1
        )
    kinds = "Random, 3 neighbours", "Random, N/2 neighbours", "Geometric, N/2 neighbours"
    return table(("Nodes", *kinds), rows)


def selector():
    machines = ("cpu", "opencl")
    seen, unseen = (
        list(measure(machines)),
        list(measure(machines, (12, 24, 45, 90, 180, 360, 720, 1400), (30, 120, 500))),
    )
    rows = []
    for name, keep in (
        ("`cpu` and `opencl`, measured", lambda found: found),
        (
            "`cpu` measured, the paper's card modelled",
            lambda found: [x for x in found if x.machine == "cpu"] + model_card(found),
        ),
    ):
        fit, points = Selector.fit(keep(seen)), {}
        for latency in keep(unseen):
            points.setdefault((latency.n, latency.steps), {})[latency.machine] = latency.seconds
        costs = [race[fit.choose(*point)] / min(race.values()) for point, race in points.items()]
        wins = sum(min(race, key=race.get) == "cpu" for race in points.values())
        target(f"at most 10% of extra time with {name}", mean(costs) <= 1.1)
        extra = f"{mean(costs) - 1:.1%}", f"{max(costs) - 1:.1%}"
        rows.append((name, f"{wins} of {len(points)}", *extra))
    return table(
        ("Machines", "Points where `cpu` is fastest", "Extra time, mean", "At worst"), rows
    )
