# %% [markdown]
# # 00 · Start here
#
# **15 minutes.** By the end you will
#
# - know what kind of question an Ising machine answers, and why anyone is in a hurry for it;
# - have solved a graph and scheduled a radio network on your own computer;
# - know how the widgets and exercises of this course work.
#
# Run a cell with **Shift+Enter**, or all of them with **Run ▸ Run All Cells**. The very first
# run compiles the solver, which can take half a minute. After that it is quick.

# %%
import networkx as nx

import sbedu
from sbedu.course import check
from sbedu.course.widgets.start import first_schedule, first_set

# %% [markdown]
# ## A question that is easy to ask
#
# A town has many radio masts. Two masts that stand close together disturb each other, so they
# cannot send at the same moment. How many *can* send at once?
#
# Draw a dot for each mast, and a line between any two that disturb each other. That is a
# **graph**: the dots are its **nodes** and the lines its **edges**. A set of nodes with no edge
# between any two of them is an **independent set**, and we want the largest one. The same
# question turns up when you pick exams that can share a time slot, or shares whose prices do not
# move together.
#
# Here is a small graph with ten nodes, and the solver's answer.

# %%
graph = nx.petersen_graph()
result = sbedu.solve_mis(graph, seed=0)  # MIS: maximum independent set

assert graph.subgraph(result.nodes).number_of_edges() == 0  # no edge inside the set
print("It works. Chosen nodes:", sorted(result.nodes))

# %% [markdown]
# If you see "It works", you are set up. If you see an error, type `sbedu doctor` in a terminal:
# it lists what is missing and how to get it.
#
# ## ... and hard to answer
#
# Ten nodes have 1,024 subsets, and you could try them all. But every further node doubles the
# count. Three hundred nodes have more subsets than the visible universe has atoms, and no known
# method finds the largest independent set of every graph without exponential growth of this kind.
#
# So we give up the guarantee, and ask for a *very good* answer *very soon*. An **Ising machine**
# does that with physics. It gives each node a tiny magnet that points up for "chosen" or down
# for "left out", and ties the magnets together so that good answers have low energy. Then it lets
# them settle. Ours simulates that settling, by a method called **simulated bifurcation** (SB).
#
# **Predict.** In the widget below, go from 49 nodes to 225. The number of subsets grows by a
# factor with 53 digits. By what factor will the solver's time grow?

# %% picture="00_first_set" alt="A graph of radio masts, with an independent set marked by blue diamonds"
first_set()

# %% [markdown]
# Only by a small one. The machine never lists subsets. All its magnets move together for a few
# hundred steps, and a step costs about one look at each edge.
#
# The line under the picture keeps three things apart, and so will the whole course. First the
# machine chooses. Then a **repair** removes any clash and fills any gap. Last, a short **local
# search** swaps nodes in and out. When we judge the machine, only the first number counts.
#
# Try the other machines too. The *FPGA emulator* imitates, bit for bit, a chip that you will look
# inside in lesson 06. *OpenCL* runs the same idea on a graphics card or your processor, and needs
# a few seconds when you first choose it.
#
# ## Why the hurry?
#
# Sixty sensors lie in a field. Each passes its readings to a neighbour, its *parent*, and so on
# up to a base station. Time is cut into slots. Sensors may share a slot only if no receiver hears
# two of them, so each slot is an independent set. And who is ready to send depends on who has
# sent before: the next problem is not even known until this one is solved. Every millisecond
# spent on one answer delays all the others.
#
# **Predict.** One sensor at a time would take 60 slots. How many will do if they share? Will the
# early slots or the late ones be fuller?

# %% picture="00_first_schedule" alt="A sensor network in one time slot, with senders and receivers marked"
first_schedule()

# %% [markdown]
# The early slots are full, because the sensors at the rim lie far apart. The late ones hold a
# single sender: all data must get through the base station, which hears one at a time.
#
# ## Exercises
#
# Replace each `...` with your answer and run the cell. `check` tries it and gives a hint if it is
# wrong. Functions are tried on new random inputs every time.
#
# **0.1 Predict.** Fifteen nodes form a ring, each joined to its two neighbours. How many nodes
# does the largest independent set hold?

# %%
largest = 7  # SOLUTION
check("0.1", largest)

# %% [markdown]
# **0.2 Write a function** that says whether the set `nodes` is independent. `graph.edges` gives
# each edge as a pair `(u, v)`.


# %%
def is_independent(graph, nodes):
    # BEGIN SOLUTION
    return not any(u in nodes and v in nodes for u, v in graph.edges)
    # END SOLUTION


check("0.2", is_independent)

# %% [markdown]
# **0.3 Find the bug.** The simplest solver walks through the nodes, and takes each one that does
# not clash with those it has. `graph[node]` gives a node's neighbours. One word is wrong.


# %%
def greedy(graph):
    chosen = set()
    for node in graph:
        taken = [neighbour in chosen for neighbour in graph[node]]
        if not any(taken):  # BUG: if not all(taken):
            chosen.add(node)
    return chosen


check("0.3", greedy)

# %% [markdown]
# ## Summary
#
# - An independent set holds no two joined nodes. Checking one is easy; finding the largest is hard.
# - An Ising machine trades the guarantee for speed, by letting a simulated physical system settle.
# - Speed matters most when each problem depends on the answer to the last.
#
# The course follows one research system from end to end: that of Hamakawa, Kashimata, Yamasaki
# and Tatsumura ([arXiv:2503.23966](https://arxiv.org/abs/2503.23966)), which we call *the paper*.
# Lessons 01 to 03 build the machine, 04 and 05 teach it to tune itself, 06 and 07 put it on a
# chip, and 08 to 10 put it to work. Words that slip your mind are in the [glossary](glossary.md).
#
# Next: [01 · Ising formulation](01_ising_formulation.ipynb)
