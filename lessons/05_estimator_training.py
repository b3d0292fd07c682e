# %% [markdown]
# # 05 · Estimator training
#
# **45 minutes.** By the end you will
#
# - have turned a graph into *features*, and a grid search into *labels*;
# - know why the paper learns ratios of parameters, and have measured whether that pays;
# - be able to test a learned model without fooling yourself.
#
# In lesson 04 you found good parameters by trying many. That costs hundreds of runs to improve
# one, and the next graph wants different values. So we search *in advance*, on many graphs, and
# fit a function to the results. This **estimator** looks at a new graph and guesses `c`, `dt` and
# `steps` at once.

# %%
import networkx as nx
import numpy as np

import sbedu
from sbedu.course import check
from sbedu.course.widgets.estimation import own_search, response_surface, train_and_test
from sbedu.examples import random_graph
from sbedu.learning import Bench, Estimator, read_training_set

# %% [markdown]
# ## Features: what the estimator sees
#
# The guess must be cheaper than the run, so the estimator gets just four numbers, its
# **features**. All come from the degrees, the nodes' counts of neighbours. The **density** is the
# share of pairs that are joined. The **Gini coefficient** says how unequal the degrees are: 0 if
# all are the same, and larger if a few hubs hold most edges.


# %%
def features_of(graph):
    degrees = np.array([degree for _, degree in graph.degree])
    n, mean = len(degrees), degrees.mean()
    gini = np.abs(degrees[:, None] - degrees).mean() / (2 * mean)  # from all pairs of degrees
    return n, mean / (n - 1), mean, gini


graph = nx.barabasi_albert_graph(100, 5, seed=0)
features = Bench(graph).features

assert np.allclose(features_of(graph), features)
features

# %% [markdown]
# ## Labels: what it should say
#
# A **label** is the answer that we want for one training graph: the setting with the least time
# to sectional target (TTST). As in lesson 04, the target is 99% of the largest set that the search
# met, and TTST is how long you must repeat shots to be 99% sure of reaching it. Settings within 5%
# of the winner count as tied, and all become labels.
#
# The widget searches `c` and `steps`, and gives each `c` a `dt` safely below lesson 04's cliff, the
# stability limit. Its graphs come in three families: random (Erdős–Rényi, ER), grown around hubs
# (Barabási–Albert, BA), and rings with a few shortcuts (Watts–Strogatz, WS).
#
# **Predict.** Will the longest runs win? If you keep the graph and change only the seed of the
# shots, will the label stay where it is?

# %% picture="05_own_search" alt="A heatmap of time to target over c and steps, with the best setting ringed"
own_search()

# %% [markdown]
# Short runs miss the target, and long ones pay for steps that they do not need, so the winner
# usually lies between. It also wanders, because a few shots give only a rough success rate.
# Labels are **noisy**: a model that reproduced them exactly would have learned their luck too.
# On some graphs the map is almost blank, because a rare lucky shot has set the target.
#
# The training set comes from a larger search of this kind, on graphs of the same three families.
# The paper's holds 2,840 graphs. Here is ours, with one row for each label.

# %%
rows = read_training_set()
print(len(rows), "rows from", len({row.graph for row in rows}), "graphs")
print("The first graph has", rows[0].features.n, "nodes and the label", rows[0].params)

# %% [markdown]
# ## Why ratios?
#
# The obvious plan is three models, one for each parameter. But good settings lie along a band.
# Take `c` from one end of it and `dt` from the other, and you fall off. Here are the paper's two
# good settings for a random graph of 2,000 nodes, and their two mixtures.

# %%
bench = Bench(random_graph(2000, 0.1))
print("    c    dt   paper   ours   (mean set size, SB alone)")
for c, dt, paper in [(0.373, 0.2, 70), (0.059, 0.5, 70), (0.373, 0.5, 0), (0.059, 0.2, 58)]:
    ours = bench.trial(sbedu.Params(c, dt, steps=400), shots=2).mean_size
    print(f"{c:5} {dt:5} {paper:7} {ours:6.1f}")

# %% [markdown]
# The paper's remedy is to learn $c$, then $c/dt$ and $dt \times steps$. The last is the simulated
# duration of a run. Now `dt` is worked out from the predicted `c`, and `steps` from that `dt`, so
# the three move together. Parameters span factors of a hundred, so we learn the logarithms.
#
# Each of the three models is a sum of small **decision trees**. A tree asks a few questions, such
# as "more than 200 nodes?", and returns a number. Each new tree is fitted to the error that the
# earlier ones leave. That is **gradient boosting**, and the library XGBoost does it for us. This is
# all that the estimator does with a graph:

# %%
estimator = Estimator.load()  # the one that ships with sbedu

c, c_over_dt, duration = np.exp(estimator.forest.predict(features))  # three sums of trees
dt = c / c_over_dt
steps = round(duration / dt)

# The library adds two safeguards: it cuts a dt near the limit, and lengthens a very short run.
chosen = estimator.predict(features)
assert np.isclose(chosen.c, c)
assert chosen.dt <= dt * 1.001
assert chosen.dt * (chosen.steps + 1) >= duration
print(f"by hand: c = {c:.3f}, dt = {dt:.3f}, steps = {steps}")
print(f"library: c = {chosen.c:.3f}, dt = {chosen.dt:.3f}, steps = {chosen.steps}")

# %% [markdown]
# `solve_mis` runs these parameters, with one exception. When local search follows, as it does
# unless you pass `polish=False`, it runs at most 400 of the steps: local search gains the last few
# nodes sooner than a long run would.
#
# Do ratios help? There is room for doubt. The band keeps $c \, dt^2$ constant, not $c/dt$. And
# $\log(c/dt) = \log c - \log dt$, so a model that merely averaged logarithms would give the same
# answer either way. Trees can differ, since each target leads them to ask other questions. Only a
# test can decide.
#
# ## Test on graphs that it has never seen
#
# To test a model, hide some data while it trains. The usual way is to hide every fifth row, or a
# random fifth. See what that does here:

# %%
splits = {
    "by row": [k % 5 == 0 for k in range(len(rows))],
    "by graph": [row.graph % 5 == 0 for row in rows],
}
for name, hidden in splits.items():
    seen = {row.graph for row, hide in zip(rows, hidden, strict=True) if not hide}
    known = [row.graph in seen for row, hide in zip(rows, hidden, strict=True) if hide]
    print(f"Split {name}: {np.mean(known):.0%} of the test rows belong to a training graph.")

# %% [markdown]
# Tied labels share a graph, and so have identical features. Split by row, and the model is examined
# on graphs that it has studied. This is **leakage**. We split by graph.
#
# Nor do we score by distance from the label, since a distant setting may be just as good. We *run
# the machine* with the prediction. The widget trains two estimators, on ratios and on independent
# parameters, and tries them on unseen graphs of 30 to 200 nodes. The **baseline**, a simple rival
# to beat, is a **rule** that learns nothing: a fixed `c`, a stable `dt`, and more steps for more
# nodes.
#
# Training needs XGBoost. If that does not load on your computer, the widget names the cure and
# tests the rule alone. The rest of the lesson works without it.
#
# **Predict.** Rank the three. Will your ranking survive another seed of the split? What will a
# single tree do?

# %% picture="05_train_and_test" alt="Set size and work on unseen graphs, for two trained estimators and a rule"
train_and_test(rows)

# %% [markdown]
# Each dot is one graph, and each box holds the middle half. Work is counted in operations, not
# seconds. Read both plots: a larger set may simply have been bought with more work. Then try five
# seeds, and note the gap between *ratios* and *independent*. If it keeps changing sign, you have no
# evidence for either. If the rule keeps up, learning has not earned its place on these graphs.
#
# Look for dots far below the rest. A label is the *cheapest* setting that works, so it often lies
# near a cliff, and a small error can fall over it. One such failure moves the average more than
# many small gains. With a single tree, every graph gets nearly the same guess.
#
# ## What has it learned?
#
# A **response surface** shows a model's answer as two features vary. It needs WebGL in your
# browser.
#
# **Predict.** Will the surface be smooth? Where will it ask for the most steps?

# %% picture="05_response_surface" alt="A rugged surface of predicted steps over the number of nodes and the density"
response_surface(estimator)

# %% [markdown]
# Trees answer yes-or-no questions, so they build ledges and jumps. A lone spike is more likely
# noise than physics. On the whole, larger graphs get more steps.
# Choose `dt`, and you see lesson 04 again: more neighbours need a shorter time step.
#
# The paper draws this surface with the mean degree held fixed. Tick the box to do the same. But
# nodes and density *determine* the mean degree, so most of that surface describes graphs that
# cannot exist. A model answers anyway, and gives no sign of guessing. Beyond the range of its
# training graphs the trees just repeat their last answer, so there `solve_mis` uses the rule.
#
# ## Exercises
#
# **5.1 Predict.** One graph is a ring of 60 nodes, another is 20 separate triangles. The estimator
# gives them (a) different parameters, (b) the same parameters, or (c) the same ones only until it
# has had enough training?

# %%
letter = "b"  # SOLUTION
check("5.1", letter)

# %% [markdown]
# **5.2 Write a function** that picks the labels. `times` is a dictionary from each setting to its
# TTST. Return a list of the settings that take at most 5% longer than the best.


# %%
def labels(times):
    # BEGIN SOLUTION
    best = min(times.values())
    return [setting for setting, time in times.items() if time <= 1.05 * best]
    # END SOLUTION


check("5.2", labels)

# %% [markdown]
# **5.3 Find the bug.** `held_out` is a set of graph numbers. The test needs only one row for each
# of those graphs, and training gets the other graphs. Yet something leaks.


# %%
def split(rows, held_out):
    test = list({row.graph: row for row in rows if row.graph in held_out}.values())
    train = []
    for row in rows:
        if row.graph not in held_out:  # BUG: if row not in test:
            train.append(row)
    return train, test


check("5.3", split)

# %% [markdown]
# ## Summary
#
# - An estimator moves the search out of the call: four cheap features in, three parameters out.
# - Its labels come from grid searches, and are noisy and often tied.
# - Ratios are meant to keep the parameters in step. Whether they do is a matter for measurement.
# - Split by graph, score by running the machine, and always compare with a simple baseline.
#
# Next: [06 · Inside the FPGA](06_inside_the_fpga.ipynb)
