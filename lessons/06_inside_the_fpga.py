# %% [markdown]
# # 06 · Inside the FPGA
#
# **50 minutes.** By the end you will
#
# - know how two circuits, MM and TE, share one step of SB;
# - have run SB on integers alone, and found how few bits it needs;
# - have read a waveform, and seen what indexing and batch mapping save.
#
# You need no hardware. Our design runs in simulation, but it has not yet run on a physical board.

# %%
import numpy as np

import sbedu
from sbedu.course import check
from sbedu.course.widgets.fpga import bit_width, indexing_savings, j_memory, waveform
from sbedu.examples import random_graph
from sbedu.machines import Job, start_state
from sbedu.machines.emulator import Emulator
from sbedu.problems import IndependentSet

# %% [markdown]
# ## A circuit in place of a program
#
# A processor is one cook who follows a recipe. An **FPGA** (field-programmable gate array) is a kit
# for building a production line. It holds thousands of *look-up tables* for logic, *flip-flops*
# that store one bit each, and a few *multipliers* and *memory blocks*. A description called
# **gateware** says how to wire them up. Then, at each tick of a clock, all of them work at once.
#
# SB suits this well, for every step is the same two jobs:
#
# - **MM**, the matrix-vector multiplication, works out $\sum_j J_{ij} x_j$ for each spin $i$. That
#   is $N^2$ multiply-accumulates (MACs) in all, so it gets most of the chip.
# - **TE**, the time evolution, uses that sum to move spin $i$, and applies the walls. That is only
#   $N$ small updates.
#
# ```
# J memory ── a row of bits ──▶ MM ── its sum ──▶ TE
#                               ▲                 │
#                               └─ new positions ─┘
# ```
#
# ## Fractions without floats
#
# A floating-point adder is a large circuit, and an integer adder a tiny one. Luckily the walls keep
# every position between −1 and 1, so the binary point need never float. In **fixed point** with 10
# bits after the point, we store $x$ as the integer nearest to $2^{10} x$: 0.75 becomes 768. Such
# numbers add like any integers. A product has too many bits after the point, and we shift the
# spare ones away: `n >> k` divides by $2^k$ and rounds down.
#
# Here is our whole chip. It keeps $v = y\,dt$ in place of the momentum, so that $dt$ folds into the
# constants. As in [lesson 02](02_indexed_j.ipynb), $J$ is one bit for each entry, and its one
# non-zero value, here −1, is multiplied in afterwards.


# %%
def fixed(value, point):
    return np.rint(np.asarray(value, float) * 2**point).astype(np.int64)


def chip(edges, h, x, y, c, dt, steps):
    x, v, wall = fixed(x, 20), fixed(y * dt, 20), fixed(1, 20)
    gain, bias = fixed(-c * dt**2, 28), fixed(-c * dt**2 * h, 20)
    spring = fixed(dt**2, 40)  # (1 - a) * dt**2, which falls to zero
    fall = spring // steps
    for _ in range(steps):
        felt = (x + 512) >> 10  # MM gets positions rounded to 10 bits
        total = np.array([felt[row].sum() for row in edges])  # MM: select and add
        # A product has the bits of both factors, so each shift brings it back to 20.
        v = v + (gain * total >> 18) + bias - ((spring >> 20) * x >> 20)  # TE
        x = x + v
        x, v = x.clip(-wall, wall), np.where(abs(x) > wall, 0, v)
        spring = spring - fall
    return x / wall


edges = random_graph(30, 0.2)  # a matrix of True and False
model, params = IndependentSet(edges).encode(), sbedu.Params(c=0.25, dt=0.5, steps=100)
x, y = start_state(model, seed=0, shots=range(3))
ours = [chip(edges, model.h, x[k], y[k], params.c, params.dt, params.steps) for k in range(3)]

assert np.array_equal(ours, Emulator().run(Job(model, params, x, y)).x)
print("The same as the FPGA emulator, bit for bit.")

# %% [markdown]
# Why 10 bits for MM, but 20 for TE? Every bit costs wires, so let us see what happens with fewer.
# The widget runs SB with rounded numbers, beside a machine of your choice.
#
# **Predict.** With no bits after the point, MM sees each position as −1, 0 or 1. Does SB survive
# that? And if TE must *store* its positions and velocities as coarsely?

# %% picture="06_bit_width" alt="Set size against the number of bits, for rounded sums and for a rounded state"
bit_width()

# %% [markdown]
# MM is astonishingly tolerant. Most positions rest at a wall, where rounding changes nothing, and
# the rest are rounded afresh at each step. TE is fussier. It builds up motion from many small
# pushes, and a push below half of the last bit is lost for good.
#
# Raise the density, and both need more bits: a sum collects more errors, and the smaller $dt$
# makes the pushes smaller. Rounding *down* hurts TE further, since all its errors then lean one
# way. Our 10 and 20 bits leave a margin for larger graphs. The paper divides the work likewise,
# with 16-bit integers in MM and floats in TE.
#
# ## What indexing saves
#
# Look at MM in the code again: it never multiplies. Each MAC is a gate that lets a position through
# or not, and an adder. **Synthesis** turns gateware into a list of parts, so we can count the
# gain. We synthesised the whole circuit, or **core**, twice: once indexed, and once with an
# ordinary 16-bit $J$.

# %%
print(indexing_savings())

# %% [markdown]
# The ordinary core needs a multiplier for every MAC, and these are the scarcest parts of a chip. The
# indexed core needs a handful, all in TE, and far less memory. The room that is freed holds more
# MACs, and *that* is where the speed comes from: the paper fits 16,384 on its **card**, an FPGA
# that plugs into a computer.
#
# ## Watch the wires
#
# A **waveform** shows what each signal carries, clock cycle by clock cycle. This one comes from our
# real gateware, in a simulator, solving a graph of six nodes. Rows are taken from last to first.
#
# **Predict.** With 8 MACs, a row needs 9 cycles from its request to its new position. Will six
# rows take 54?

# %% picture="06_waveform" alt="A waveform of one SB step: rows pass from the J memory through MM to TE"
waveform()

# %% [markdown]
# They take 14, and one more ends the step. This is a **pipeline**: a new row enters at every cycle,
# while earlier ones are still on their way. Follow row 3. Its bits pick out nodes 2, 4 and 5; add
# their positions, listed under the picture, and you have MM's sum. The gap before it is a tree of
# adders, one cycle for each level.
#
# New positions wait until the **exchange** pulse, so that all rows of a step see the same old ones.
# With 2 MACs, a row must go through in three pieces. For large $N$ a step costs about
# $N^2 / \text{MACs}$ cycles, which on the paper's card is $2048^2 / 16384 = 256$.
#
# ## Filling the machine
#
# A circuit cannot shrink. We model the paper's card as sweeping all 2,048 rows at each step, even
# for a problem of 250 nodes. **Batch mapping** uses the idle part: it lays copies of $J$ along
# the diagonal of the memory, and starts each from a different state. Zeros lie between them, so no
# copy feels another, and one run makes several shots. The emulator did this with our three shots
# above.
#
# **Predict.** How many copies of 250 nodes fit into 2,048 spins? What does one shot more than that
# cost? And what changes between 1,024 nodes and 1,025?

# %% picture="06_j_memory" alt="The J memory, with four copies of a problem along its diagonal"
j_memory()

# %% [markdown]
# Eight copies fit, so eight shots cost no more cycles than one, and the ninth needs a whole second
# run. Beyond half of the capacity there is room for just one copy, and nothing to gain. Even a full
# diagonal leaves most of the memory zero: the copies fill the rows, not the area.
#
# Now choose a ULX3S, the hobby board that our gateware is built for. It skips unused rows, so
# batching saves only the wait for the pipeline to empty. A trick is worth as much as the waste that
# it removes. All these cycles are *modelled*, and leave out the time to load the memory.
#
# ## Exercises
#
# **6.1 Predict.** MM adds 2,048 positions, each a signed integer of 16 bits. How many bits must the
# sum have, so that it can never overflow?

# %%
bits = 27  # SOLUTION
check("6.1", bits)

# %% [markdown]
# **6.2 Write a function** that multiplies two fixed-point numbers. `a`, `b` and the result are all
# integers, with `point` bits after the point. With `point=10`, 512 times 768 is 384.


# %%
def multiply(a, b, point):
    # BEGIN SOLUTION
    return (a * b) >> point
    # END SOLUTION


check("6.2", multiply)

# %% [markdown]
# **6.3 Find the bug.** This batch mapper gives shots that disturb each other. `np.kron(A, J)`
# replaces each entry of `A` by that entry times the block `J`.


# %%
def tile(J, copies):
    pattern = np.eye(copies)  # BUG: pattern = np.ones((copies, copies))
    return np.kron(pattern, J)


check("6.3", tile)

# %% [markdown]
# ## Summary
#
# - MM sums and TE moves. They form a pipeline, whose speed is set by the number of MACs.
# - Bounded positions allow fixed point. Sums tolerate few bits; the stored state needs more.
# - Indexing takes the multipliers out of MM and shrinks the J memory, so more MACs fit.
# - Batch mapping turns a fixed machine's idle rows into extra shots.
#
# A fast chip must still be sent its problem. Is the trip worth it?
#
# Next: [07 · FPGA or CPU](07_fpga_or_cpu.ipynb)
