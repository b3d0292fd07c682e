# %% [markdown]
# # 07 · FPGA or CPU
#
# **40 minutes.** By the end you will
#
# - have timed a call from graph to answer, and know where the time goes;
# - be able to say when a faster chip gives a slower answer;
# - have trained a selector that picks a machine for each problem.
#
# An aeroplane is faster than a bicycle, but not to the corner shop: first you must get to the
# airport. The chip of lesson 06 is our aeroplane. How far away must the shop be?

# %%
import numpy as np

import sbedu
from sbedu.calibration import measure, model_card
from sbedu.course import check
from sbedu.course.widgets.selection import decision_boundary, measured_latencies
from sbedu.examples import random_graph
from sbedu.learning import Selector
from sbedu.machines.emulator import Emulator

# %% [markdown]
# ## Time the whole call
#
# Whoever hands in a graph waits until the set comes back. That wait is the **latency**, and the
# machine's run is only one part of it. Every result lists the parts.

# %%
graph = random_graph(100, 0.1)
for _ in range(2):  # the first call loads compiled code, so we keep the second
    result = sbedu.solve_mis(graph, seed=0, machine="cpu", polish=False)

for stage, seconds in result.timings.items():
    print(f"{stage:>10} {1000 * seconds:7.3f} ms, measured")

# %% [markdown]
# Only `run` belongs to the Ising machine. The rest is done by the **host**, your computer's
# processor, whichever machine runs: reading the graph, estimating parameters, building the model,
# and decoding and repairing the answer. Local search would be host work too. We switch it off
# throughout this lesson, with `polish=False`.
#
# The widget times whole calls on random graphs. They are read, and given parameters, beforehand,
# which makes the host's part smaller than above. It repeats short calls and takes the median.
# These times are **measured**, so yours will differ from your neighbour's, and from one try to
# the next. Close busy programs first.
#
# **Predict.** Does doubling 8 nodes to 16 double the latency? Does doubling 256 to 512? And will
# OpenCL, which is made for parallel work, beat the CPU on the smallest graph?

# %% picture="07_measured_latencies" alt="Measured latency against the number of nodes, with the host's part below it"
measured_latencies()

# %% [markdown]
# On the left the curve is nearly flat. A call has fixed costs, and a tiny graph adds little to
# them. Further right, the work on nodes and edges takes over.
#
# Choose OpenCL, and the floor will very likely rise: data must be copied to the device, and each
# step launched. Without a graphics card, OpenCL shares the processor with the CPU machine, and may
# never catch up. The emulator's curve says nothing about an FPGA. It shows how long your processor
# takes to imitate one.
#
# The dashed line is a limit. If the host takes a fifth of a call, even a machine that took no time
# at all would make the call only five times as fast. This is **Amdahl's law**.
#
# ## The price of leaving the CPU
#
# To **offload** a job is to send it to another device, such as an FPGA card. We upload J, upload
# the start state, start the run, and download the result. Each of the four begins with a fixed
# **delay**, and every byte must cross a **link** of limited speed:
#
# $$T_\text{card} = T_\text{host} + \underbrace{4 \times \text{delay}
#   + \frac{\text{bytes}}{\text{link speed}}}_\text{offload overhead}
#   + \frac{\text{cycles}}{\text{clock}}$$
#
# We do not have the paper's card, so its times here are **modelled**: worked out, not observed.
# The numbers of spins and MACs are the paper's. The clock and the link are our assumptions. We
# also assume that it works through all its spins, however few are in use. A call makes four shots,
# as `solve_mis` does by default.

# %%
card = Emulator("paper").profile


def card_seconds(steps):
    """One run, which holds all four shots of a small graph side by side."""
    bytes_moved = card.spins**2 / 8 + 20 * card.spins  # one bit a coupling; states in and out
    overhead = 4 * card.link_delay + bytes_moved / card.link_bytes_per_second
    return overhead, card.cycles(card.spins, steps) / card.clock_hz


print("Offload overhead + computing:")
for steps in (10, 100, 1000):
    overhead, compute = card_seconds(steps)
    assert np.isclose(overhead + compute, sum(card.modelled(100, steps, shots=4).values()))
    print(f"{steps:5} steps, modelled: {1e6 * overhead:.0f} µs + {1e6 * compute:.0f} µs")

# %% [markdown]
# The overhead is paid once, and a saving is made at every step, *if* the card's step is the faster
# one. So the card needs enough nodes to have an advantage, and enough steps to repay the journey.
#
# ## Learning to choose
#
# Both numbers are known before the run: the graph gives the nodes, and the estimator of lesson 05
# the steps. The **selector** is a second learned model, which turns them into a choice. To train
# it, we race the machines on a grid of jobs and record who wins.

# %%
on_cpu = list(measure(["cpu"], sizes=(8, 20, 50, 125, 320, 800, 2000), steps=(16, 64, 256, 1024)))
on_card = model_card(on_cpu, card)  # the measured host's part, plus the modelled card's
selector = Selector.fit(on_cpu + on_card)

# %% [markdown]
# Each machine gets a score: a cubic polynomial in the logarithms of nodes and steps. The highest
# score wins. **Logistic regression** finds the polynomial's weights, by making the recorded
# winners score highest as far as it can. Clear wins count for more than close ones.


# %%
def choose(n, steps):
    u, v = np.log10(n / 200), np.log10(steps / 400)
    terms = [u**i * v**j for i in range(4) for j in range(4 - i)]  # 1, v, v², v³, u, uv, ...
    scores = np.array(selector.weights) @ terms
    return selector.machines[scores.argmax()]


assert all(choose(job.n, job.steps) == selector.choose(job.n, job.steps) for job in on_cpu)
print("8 nodes, 16 steps:", choose(8, 16), "   2,000 nodes, 1,024 steps:", choose(2000, 1024))

# %% [markdown]
# Here `paper` stands for the paper's card. The line along which the two scores are equal is the
# **decision boundary**. In the widget, the marks show who won each race, and the shading what the
# selector makes of them. The bars take the ringed job apart. The first three sliders multiply the
# card's clock, link speed and delay.
#
# **Predict.** Which corner belongs to the CPU? Which jobs does the card lose if its link is a
# hundred times slower? And if its clock is ten times slower?

# %% picture="07_decision_boundary" alt="A map over nodes and steps of where a modelled card beats the CPU, and the parts of one job's time"
decision_boundary(on_cpu)

# %% [markdown]
# The CPU is strongest on small graphs. A slow link, or a long delay, adds the same time to a short
# run as to a long one, so the card loses its short runs first. A slow clock makes every step
# dearer. Then more steps cannot help, and the card keeps only graphs so large that the CPU's step
# is dearer still. A stray mark is usually a close race, or a busy moment on your computer.
#
# Now choose a ULX3S, the hobby board of lesson 06, with its serial link. Look at the bars: which
# part would you improve first? Try it. Notice too that a graph with more nodes than the card has
# spins must stay on the CPU, whatever the score says.
#
# The paper sees the same division of labour on real hardware: large problems go to its FPGA, and
# small ones to its CPU. Where the line falls depends on both rivals, so yours will lie elsewhere.
#
# ## Was it worth it?
#
# As in lesson 05, we test on jobs that the model has not seen, against simple baselines.

# %%
unseen = list(measure(["cpu"], sizes=(12, 30, 80, 200, 500), steps=(32, 128, 512)))
cpu_times = np.array([job.seconds for job in unseen])
card_times = np.array([job.seconds for job in model_card(unseen, card)])
picked = np.array([selector.choose(job.n, job.steps) != "cpu" for job in unseen])

for name, times, kind in [
    ("always the CPU", cpu_times, "measured"),
    ("always the card", card_times, "modelled"),
    ("the selector", np.where(picked, card_times, cpu_times), "partly modelled"),
    ("perfect choices", np.minimum(cpu_times, card_times), "partly modelled"),
]:
    print(f"{name:>16}: {1000 * times.sum():6.1f} ms, {kind}")

# %% [markdown]
# No selector can beat the last line. If a baseline is already close to it, there is little to win
# on this mix of jobs. A selector pays when sizes vary widely, as they will in the next lesson.
#
# Nothing here was saved. To train a selector for your own machines, type `sbedu calibrate` in a
# terminal. From then on `machine="auto"` consults it. It goes by measured times only: a card that
# exists on paper cannot solve your graph.
#
# ## Exercises
#
# **7.1 Predict.** Suppose that the host's part takes 300 µs. A step takes 8 µs on the CPU and 2 µs
# on a card, whose offload overhead is 600 µs. At how many steps do the two calls take equally long?

# %%
break_even = 100  # SOLUTION
check("7.1", break_even)

# %% [markdown]
# **7.2 Write a function** for the **regret**: the total time lost, compared with perfect choices.
# The arguments are arrays with one entry for each job. `picked` is true where the card was chosen.


# %%
def regret(cpu_times, card_times, picked):
    # BEGIN SOLUTION
    taken = np.where(picked, card_times, cpu_times)
    return (taken - np.minimum(cpu_times, card_times)).sum()
    # END SOLUTION


check("7.2", regret)

# %% [markdown]
# **7.3 Find the bug.** A brochure uses this function to say how many times sooner you get your
# answer with a card. `run` is the CPU machine's time, and `compute` the card's. It flatters.


# %%
def speed_up(host, run, offload, compute):
    with_cpu = host + run
    with_card = host + offload + compute  # BUG: with_card = offload + compute
    return with_cpu / with_card


check("7.3", speed_up)

# %% [markdown]
# ## Summary
#
# - Latency runs from graph in to answer out. The host's part limits what any machine can gain.
# - Offloading has a fixed price, which only large or long jobs repay.
# - A selector learns the boundary from timed races. It holds for one computer and one card.
# - Always say whether a time was measured or modelled.
#
# Next: [08 · TDMA scheduling](08_tdma_scheduling.ipynb)
