# %% [markdown]
# # 08 · TDMA scheduling
#
# **45 minutes.** By the end you will
#
# - have turned a radio network into a chain of independent-set problems, and solved the chain;
# - have raced SB against NetworkX in a rebuild of the paper's demonstration app;
# - know why such a chain calls for a solver that tunes itself, and what a solver cannot mend.

# %%
import math
from itertools import combinations

import networkx as nx
import numpy as np

import sbedu
from sbedu import tdma
from sbedu.course import check
from sbedu.course.widgets.tdma.benchmark import Benchmark
from sbedu.course.widgets.tdma.iterations import iteration_plots
from sbedu.course.widgets.tdma.navigation import Navigation

# %% [markdown]
# ## Taking turns
#
# At a crowded dinner, many people can talk at once, as long as each listener sits near only one
# speaker. Sensors that share a radio channel have the same problem. They solve it by cutting time
# into **slots** and agreeing who sends in which. That is **TDMA**: time-division multiple access.
#
# Our $N$ sensors lie in a square of side 1, with a **base station** in the middle. A radio
# carries a distance $r$, so most readings need several hops. Three graphs describe this:
#
# 1. The **unit graph** joins any two nodes that lie within $r$ of each other.
# 2. The **tree** gives each sensor a **parent**, one hop nearer the base station. A sensor waits
#    for all its children, bundles their readings with its own, and sends once.
# 3. The **interference graph** joins two sensors if either is within $r$ of the other's parent.
#    Were both to send, that parent would hear two voices and understand neither.
#
# A sensor with no children left to wait for is a **leaf**. In each slot we let a large
# independent set of the leaves send, and take them off the tree. That can turn their parents into
# leaves, so each answer makes the next problem.
#
# ## Navigation mode
#
# **Generate** strews new sensors and shows the graphs in turn; the four buttons after it bring
# each picture back. **Manual** solves one slot, and **Auto** goes on to the end.
#
# **Predict.** Each sender, a red triangle, sits in a pale red disc that shows its range. May two
# discs overlap?

# %% picture="08_navigation" press="Manual,Manual,Manual" alt="A sensor field in its third slot, beside that slot's independent-set problem and the schedule so far"
Navigation()

# %% [markdown]
# They may, and they often do. A collision happens at the listener, so the only rule is that no
# receiver, a green square, lies in two discs. Run to the end and watch the bars shrink: the last
# sensors crowd round the base station, which hears one at a time.
#
# Now lower $r$ to 0.125. Blue crosses mark sensors with no route to the base station. No schedule
# can help them, so the text reports them, with the radius that would connect them all.
#
# ## The scheduler in plain code
#
# First the rule of interference, straight from the geometry:

# %%
net = tdma.random_field(100, radius=0.2, seed=0)


def clash(a, b):
    def drowns(sender, other):
        return math.dist(net.points[sender], net.points[net.parent[other]]) <= net.radius

    return drowns(a, b) or drowns(b, a)


# %% [markdown]
# Then the loop. It takes any function that finds an independent set.


# %%
def make_slots(solver):
    waiting, slots = set(net.parent), []
    while waiting:
        leaves = sorted(waiting - {net.parent[sensor] for sensor in waiting})
        graph = nx.empty_graph(leaves)
        graph.add_edges_from(pair for pair in combinations(leaves, 2) if clash(*pair))
        slots.append(solver(graph))
        waiting -= slots[-1]
    return slots


def sb(graph):
    return sbedu.solve_mis(graph, seed=0).nodes


slots = make_slots(sb)
assert slots == tdma.schedule(net, sb).slots  # the library does the same
assert tdma.verify(net, slots) == []  # no faults
print("Senders in each slot:", [len(slot) for slot in slots])

# %% [markdown]
# `verify` knows nothing of interference graphs. It measures distances afresh, so it would catch
# a mistake in `clash` too. Here is its verdict if we save a slot by merging the last two:

# %%
tdma.verify(net, [*slots[:-2], slots[-2] | slots[-1]])

# %% [markdown]
# ## Benchmark mode
#
# The loop cannot look ahead, so the solver's delays add up, slot after slot. And whenever sensors
# move or fail, the whole schedule must be made again.
#
# **Start** hands one field to SB and to NetworkX's approximate solver, each in a process of its
# own. The clocks start only when both have loaded, and count everything from finding the leaves
# to the finished set. Afterwards, **Manual** and **Auto** play both schedules back.
#
# **Predict.** SB will be quicker. Will it also need far fewer slots?

# %% picture="08_benchmark" press="Start,Manual" alt="The first slot of one field as SB and as NetworkX schedule it, each with its time and number of slots"
Benchmark()

# %% [markdown]
# No. The times lie far apart, but the slot counts are close, and on some fields NetworkX wins
# by a slot or two. Try a few with **Generate**.
#
# Then choose the paper's setting, $N = 800$ and $r = 0.1$. NetworkX takes a while, but you can
# read on, or press **Stop**. The paper's figures stand under ours. They come from another field,
# computer and version of NetworkX, so expect the same pattern and different numbers. Our SB also
# includes repair and local search, and NetworkX, in pure Python, is an easy rival. Lesson 09
# brings a harder one.
#
# ## What does save slots?
#
# Filling this slot as full as possible is a *greedy* plan. It ignores which leaves are holding up
# a long queue of ancestors. The tree itself sets a **lower bound**: even with no other
# interference, a parent must hear its children one by one, and each only when it is ready.
#
# So let us vary both the solver and the tree. `"hops"` is the paper's tree. `"nearest"` takes as
# few hops, but picks the nearest of the possible parents. `"mst"`, the minimum spanning tree, has
# the least total length. The rival is the one-pass solver of lesson 00.


# %%
def one_pass(graph):
    chosen = set()
    for node in graph:
        if chosen.isdisjoint(graph[node]):
            chosen.add(node)
    return chosen


print("mean slots  one pass      SB   bound")
for tree in tdma.TREES:
    fields = [tdma.random_field(300, neighbours=30, seed=seed, tree=tree) for seed in range(3)]
    simple = np.mean([len(tdma.schedule(field, one_pass).slots) for field in fields])
    ising = np.mean([len(tdma.schedule(field, "sb", seed=0).slots) for field in fields])
    bound = np.mean([field.lower_bound for field in fields])
    print(f"{tree:10}{simple:10.1f}{ising:8.1f}{bound:8.1f}")

# %% [markdown]
# The trees differ more than the two solvers do. Short links to the nearest parent save slots. The
# spanning tree's links are shorter still, but they form long chains, and a chain moves one hop in
# a slot. Before you polish a solver, ask whether you are handing it the right problem.
#
# ## A problem that will not hold still
#
# The last panel follows one schedule through all its slots. From the top, it plots the features
# of each slot's graph, the parameters that were chosen for it, and the machine.
#
# **Predict.** As the tree shrinks, the graphs lose nodes. Does their density fall too?

# %% picture="08_iterations" press="With the card (modelled)" alt="Graph features, SB parameters and the chosen machine, over the slots of a schedule for 2,000 sensors"
iteration_plots()

# %% [markdown]
# It climbs, all the way to 1. Each leaf has fewer rivals, but those that remain are packed near
# the base station, until every pair clashes. Then any one node is a best answer, no machine runs,
# and the parameters have a gap.
#
# One schedule thus sweeps from over a thousand nodes to a single one. Nobody could tune each of
# those problems by hand, and a grid search would cost far more than the solve. This is the job for
# which lesson 05 trained the estimator. Where the steps lie flat at 400, it asked for more, and
# `solve_mis` left the rest to local search.
#
# Now press **With the card**. The panel times your CPU, models the paper's FPGA card, and fits
# the selector of lesson 07 to the two. The card tends to get the early, large problems, and the
# CPU the late ones, for which the trip to the card does not pay. Where the switch falls depends
# on your computer. That row is *modelled*: the schedule still ran on the machine that you chose.
#
# ## Exercises
#
# **8.1 Predict.** A base station stands in the middle of a straight road, with five sensors on
# each side. Every node hears only its direct neighbours. How many slots does the best schedule
# take?

# %%
fewest = 6  # SOLUTION
check("8.1", fewest)

# %% [markdown]
# **8.2 Write a function** that returns the set of receivers that are jammed in a slot, because
# they are within `radius` of more than one of the `senders`. Sensor `s` lies at `points[s]` and
# sends to `parent[s]`.


# %%
def jammed(senders, parent, points, radius):
    # BEGIN SOLUTION
    def voices(receiver):
        return sum(math.dist(points[s], points[receiver]) <= radius for s in senders)

    return {parent[s] for s in senders if voices(parent[s]) > 1}
    # END SOLUTION


check("8.2", jammed)

# %% [markdown]
# **8.3 Find the bug.** This should give the lower bound: the fewest slots after which `node` can
# have heard all its children, which `children[node]` lists. It sometimes gives too many.


# %%
def slots_needed(children, node):
    ready = [slots_needed(children, child) for child in children[node]]
    now = 0
    for time in sorted(ready):  # BUG: for time in sorted(ready, reverse=True):
        now = max(now, time) + 1  # wait until that child is ready, then listen for one slot
    return now


check("8.3", slots_needed)

# %% [markdown]
# ## Summary
#
# - Each slot is an independent set among the leaves, and each answer makes the next problem.
# - Interference happens at the receiver, and a schedule can be verified from the geometry alone.
# - A better solver buys time. To save slots, look at the tree first.
# - Size and density change widely within one schedule, so parameters and machine must be chosen
#   automatically.
#
# For real positions in a spreadsheet, run `sbedu tdma FILE --radius R` in a terminal.
#
# Next: [09 · Fair benchmarking](09_fair_benchmarking.ipynb)
