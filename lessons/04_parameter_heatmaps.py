# %% [markdown]
# # 04 · Parameter heatmaps
#
# **45 minutes.** By the end you will
#
# - have reproduced four of the paper's results, one of them a total failure;
# - be able to say why good settings lie in a band, and to compute where the band ends;
# - be able to weigh speed against quality with one number, the TTST.

# %%
import math

import numpy as np

import sbedu
from sbedu.course import check
from sbedu.course.widgets.heatmaps import score_map, ttst_map
from sbedu.examples import random_graph
from sbedu.learning import Bench, grid_search, ttst

# %% [markdown]
# ## Two good settings make two bad ones
#
# [Lesson 03](03_bsb_dynamics.ipynb) left us with three knobs: `c`, `dt` and `steps`. Can we tune
# them one at a time? The paper tests this on ER(2000, 0.1), an **Erdős–Rényi graph** of 2,000
# nodes in which each pair is joined with probability 0.1. It takes two good settings, and swaps
# their time steps.
#
# We do the same. A shot's **score** is the number of nodes that it chose, less one for each clash,
# and never below zero. No repair or local search helps it: they would hide a failure.

# %%
bench = Bench(random_graph(2000, 0.1))  # runs settings on one graph, and scores the shots
paper = {(0.373, 0.2): 70, (0.059, 0.5): 70, (0.373, 0.5): 0, (0.059, 0.2): 58}

print("    c    dt   c·dt²   paper   ours")
for (c, dt), theirs in paper.items():
    ours = bench.trial(sbedu.Params(c, dt, steps=400), shots=20).mean_size
    print(f"{c}   {dt}   {c * dt**2:.3f}   {theirs:5}   {ours:4.1f}")
    assert abs(ours - theirs) < 6

# %% [markdown]
# The pattern is the same, though our means are a few nodes lower. We have another random graph,
# average 20 shots to the paper's 100, and had to choose the penalty weights and the start state
# ourselves. Either way, there is no such thing as a good `dt`: it depends on `c`.
#
# ## The whole map
#
# A **grid search** tries every combination from a list of values, and a **heatmap** shows the
# result. Ours uses 200 nodes, so that it fills in while you watch. Each column doubles `c`, and
# every second row doubles `dt`.
#
# **Predict.** Where will the bright cells lie: in a spot, a row or a slanting band? Once you have
# seen, click a bright cell, a dark one at the lower left, and a dark one just above the dashed
# line. Do the two dark ones fail in the same way?

# %% picture="04_score_map" alt="A heatmap of scores over c and dt with a slanting bright band, beside the run of one cell"
score_map()

# %% [markdown]
# The good cells form a slanting band, with a gentle slope below it and a cliff above. At the lower
# left the balls are too slow: the ramp is over before they have sorted themselves out. Beyond the
# cliff they rattle against the lower wall, and never get away.
#
# ### Why the band slants
#
# Write the update in terms of $v = y\,dt$, the distance that a ball moves in one step:
#
# $$v \leftarrow v - dt^2\,(1 - a)\,x + c\,dt^2\,(Jx - h), \qquad x \leftarrow x + v .$$
#
# The problem enters only through the product $c\,dt^2$. Quarter `c` and double `dt`, and it pushes
# each ball just as far in a step. On the map, that is two columns left and two rows up. Look at
# the table again: the paper's two good settings both have $c\,dt^2 = 0.015$.
#
# The match is not perfect, because the spring has its own factor, $dt^2$. So the band fades at
# both ends. With a tiny `c` the spring holds on until too late. With a large one it hardly counts,
# and the balls freeze into the first arrangement that they find.
#
# ### Why there is a cliff
#
# Let us break the simplest thing that we have: one ball without walls, on a spring of strength $k$.
# We call $k\,dt^2$ its **stiffness**.


# %%
def widest_swing(stiffness, steps=100):
    x, v, widest = 1.0, 0.0, 1.0
    for _ in range(steps):
        v -= stiffness * x
        x += v
        widest = max(widest, abs(x))
    return widest


for stiffness in (1, 3, 3.9, 4.1):
    print(f"stiffness {stiffness}: swings out to {widest_swing(stiffness):.3g}")

# %% [markdown]
# Up to 4 the swing is bounded. Past 4, each hop overshoots the middle by more than the last. In
# the language of linear algebra, a step multiplies $(x, v)$ by a matrix with determinant 1 and
# trace $2 - k\,dt^2$. Its eigenvalues stay on the unit circle only while the trace is between $-2$
# and 2. The physics is fine. It is our way of stepping through it that has broken.
#
# Which is the stiffest spring in the machine? For an independent set, with our $A = 2$, $J$ is
# minus the adjacency matrix. If all the balls rise together, each is pushed back by all its
# neighbours. That pattern has $k = 1 + c\lambda$ at the start of the ramp, where $\lambda$ is the
# adjacency matrix's largest eigenvalue, a little above the mean number of neighbours. So we need
#
# $$(1 + c\lambda)\,dt^2 < 4 .$$
#
# This is the dashed line, drawn with an estimate of $\lambda$. Past it, the walls prevent an
# explosion, but each overshoot throws the balls back against the wall at $-1$. The paper's failed
# setting has $\lambda \approx 200$ and so a stiffness near 19. Raise the *edge density* in the
# widget, and the cliff moves down with the line.
#
# ### Why more steps shift the band
#
# Now go from 100 steps to 400. The cliff stays, since its formula knows nothing of steps. The slope
# retreats to the lower left, because slow balls now have time. What counts there is the length of
# the ramp, `dt * steps`: four times the steps at a quarter of `dt` trace nearly the same motion.

# %%
graph = random_graph(200, 0.2)  # the widget's graph
small = Bench(graph)
for dt, steps in ((0.2, 100), (0.05, 400), (0.05, 100)):
    score = small.trial(sbedu.Params(0.16, dt, steps), shots=32).mean_size
    print(f"dt = {dt:<4}  steps = {steps}  dt·steps = {dt * steps:2.0f}  score = {score:.1f}")

# %% [markdown]
# The first two score alike, but the second takes four times the steps. So the bargains lie close
# to the cliff.
#
# ## Fast *and* good
#
# A mean score flatters long runs. We keep only the best shot, so several quick, unreliable shots
# may beat one slow, sure one. To compare them, fix a target and ask how long it takes to reach it.
#
# The true optimum is unknown. The paper therefore aims at 99% of the best score in the whole grid
# search, and calls this the **sectional target**. If a shot reaches it with probability $P$, then
# $n$ shots all miss with probability $(1 - P)^n$. Set that to 1%, solve for $n$, and multiply by
# the time $T$ of a shot. This is the **time to sectional target**:
#
# $$\text{TTST} = T\,\frac{\log 0.01}{\log(1 - P)} .$$


# %%
def time_to_target(time_per_shot, p):
    if p == 0:
        return math.inf
    if p >= 0.99:
        return time_per_shot  # there is no such thing as half a shot
    return time_per_shot * math.log(0.01) / math.log(1 - p)


for p in (0, 0.1, 0.5, 0.9, 1):
    assert math.isclose(time_to_target(100, p), ttst(100, p))
    print(f"shots of 100 steps that succeed {p:4.0%} of the time: {time_to_target(100, p):.0f}")

# %% [markdown]
# The next map counts time in steps, so that it does not depend on your computer. It also uses what
# we have learned: for each `c`, it picks the `dt` that gives a chosen stiffness.
#
# **Predict.** Will the least TTST belong to the shortest run, the longest, or neither? Which way
# will it move if you lower the target to 80%?

# %% picture="04_ttst_map" alt="Two heatmaps over c and steps: the share of successful shots, and the time to target"
ttst_map()

# %% [markdown]
# Neither. Very short runs never succeed, so their TTST is infinite. Once nearly every shot
# succeeds, more steps are wasted. An easier target moves the winner to shorter runs, so "the best
# parameters" means nothing until you say how good an answer you need. Lower the stiffness to 0.2
# to see the price of a timid `dt`. And distrust small differences: 32 shots give only a rough $P$.
#
# `grid_search` does all of this in one call. It skips settings beyond the cliff, gives more shots
# to the promising ones, and measures time by counting the CPU machine's operations.

# %%
search = grid_search(graph)
winner = search.best[0]
print(f"{len(search.trials)} settings tried. The best score was {search.best_size}.")
print(f"Least TTST: {winner.params}, where {winner.success(search.target):.0%} of shots succeed.")

# %% [markdown]
# ## Exercises
#
# **4.1 Predict.** On some graph, `c = 0.9` with `dt = 0.1` lies in the band. Which `dt` would you
# try with `c = 0.1`?

# %%
dt = 0.3  # SOLUTION
check("4.1", dt)

# %% [markdown]
# **4.2 Write a function** that gives the `dt` at the edge of the cliff, for an adjacency matrix
# `G`. `np.linalg.eigvalsh(G)` lists its eigenvalues in rising order.


# %%
def largest_dt(G, c):
    # BEGIN SOLUTION
    return 2 / math.sqrt(1 + c * np.linalg.eigvalsh(G)[-1])
    # END SOLUTION


check("4.2", largest_dt)

# %% [markdown]
# **4.3 Find the bug.** This should give $P$ from the `scores` of one setting, where `best` is the
# best score of the whole search. With it, the most hopeless setting wins.


# %%
def success(scores, best):
    target = 0.99 * best  # BUG: target = 0.99 * max(scores)
    return np.mean(scores >= target)


check("4.3", success)

# %% [markdown]
# ## Summary
#
# - The parameters cannot be tuned one by one. Good settings follow lines of equal $c\,dt^2$.
# - Above the band, the steps turn unstable at a stiffness of 4. Below it, the ramp is too short,
#   which more steps can cure.
# - TTST joins a shot's cost and its chance of success into one number.
#
# The search ran hundreds of settings to tune one graph, which is no use to anyone in a hurry.
# Could we guess its result from a glance at the graph?
#
# Next: [05 · Estimator training](05_estimator_training.ipynb)
