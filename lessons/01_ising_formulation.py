# %% [markdown]
# # 01 · Ising formulation
#
# **35 minutes.** By the end you will
#
# - be able to turn "choose as many as you can, but obey the rules" into one number to minimise;
# - know that number in its two forms, the QUBO and the Ising model;
# - know why a set that cannot grow need not be the largest, and how heavy a penalty must be.

# %%
from itertools import product

import networkx as nx
import numpy as np

import sbedu
from sbedu.course import check
from sbedu.course.widgets.formulation import click_nodes, turn_the_penalty
from sbedu.problems import IndependentSet

# %% [markdown]
# ## Rules become prices
#
# An Ising machine knows nothing about graphs, and you cannot forbid it anything. It does one
# thing: it looks for the lowest value of a function, which we call the **energy**. So we allow
# *every* set of nodes, and put a price on bad behaviour. Each chosen node earns a reward. Each
# **clash**, an edge with both ends chosen, pays a **penalty**.
#
# Give node $i$ a bit $b_i$, which is 1 if it is chosen and 0 if not. Let $G$ be the **adjacency
# matrix**: $G_{ij}$ is 1 if an edge joins $i$ and $j$, and 0 otherwise. The product
# $G_{ij} b_i b_j$ is then 1 just where there is a clash, and the energy is
#
# $$H = A \sum_{i,j} G_{ij}\, b_i b_j \;-\; B \sum_i b_i .$$
#
# The double sum meets every edge twice, as $(i,j)$ and as $(j,i)$. So **a clash costs $2A$, and a
# node earns $B$**. The paper gives no values for them; this course uses $A = 2$ and $B = 1$.
#
# A bit equals its own square, so the rewards fit on the diagonal of a matrix, and $H = b^T Q b$
# with $Q = AG - BI$, where $I$ is the identity matrix. Minimising such an expression is called a
# **QUBO**, for *quadratic unconstrained binary optimisation*. Here it is for three nodes in a row,
# 0 – 1 – 2.

# %%
A, B = 2, 1
graph = nx.path_graph(3)
G = nx.to_numpy_array(graph)
Q = A * G - B * np.eye(3)

all_bits = np.array(list(product((0, 1), repeat=3)))
for b in all_bits:
    print(b, f"energy {b @ Q @ b:2.0f}")

# %% [markdown]
# The lowest energy belongs to `[1 0 1]`, the maximum independent set. A state of lowest energy
# is called a **ground state**.
#
# ## From bits to spins
#
# Physicists met the same mathematics in magnets. Picture a compass needle that can only point up
# or down: a **spin**, $s_i = +1$ or $-1$. The **Ising model** gives $N$ spins the energy
#
# $$H = -\frac12 \sum_{i,j} J_{ij}\, s_i s_j + \sum_i h_i s_i + \text{offset} .$$
#
# The **coupling** $J_{ij}$ ties two spins together. If it is positive, they lower the energy by
# agreeing; if negative, by disagreeing. $J$ is symmetric with a zero diagonal, and the half makes
# each pair count once. The **field** $h_i$ acts on one spin alone: a positive one pushes it
# down. The offset shifts all energies alike, so it never changes the winner. (Other books and
# libraries choose other signs. Always check.)
#
# To translate, put $b_i = (1 + s_i)/2$ into the QUBO, multiply out, and collect the terms with
# two spins, one spin and none. With $d_i$ for the **degree** of node $i$, its number of
# neighbours, you get
#
# $$J_{ij} = -\frac{A}{2}\, G_{ij}, \qquad h_i = \frac{A\, d_i - B}{2} .$$
#
# Neighbours want to disagree, and a node with many neighbours is pushed hard towards "left out".
# Signs and halves are easy to get wrong, so we check every state.

# %%
J = -A / 2 * G
h = (A * G.sum(axis=1) - B) / 2
offset = A * G.sum() / 4 - B * len(G) / 2


def energy(s):
    return -s @ J @ s / 2 + h @ s + offset


model = IndependentSet(graph).encode(A, B)  # the library's way, for this problem
converted = sbedu.Ising.from_qubo(Q)  # and for any QUBO
for b in all_bits:
    s = 2 * b - 1
    assert b @ Q @ b == energy(s) == model.energy(s) == converted.energy(s)
print("All eight states agree.")

# %% [markdown]
# ## Be the machine
#
# Think of the energy as a landscape, in which one step is the flip of one spin. Below, click a
# node to flip it. The bars show what each flip would do; those below zero lead downhill.
#
# **Predict.** Start with nothing chosen, and go downhill until you are stuck. Will you always end
# at the same energy? Try by hand, then press **Clear** and **Roll downhill**, which takes random
# downhill flips, several times. On the star, try the centre first.

# %% picture="01_click_nodes" press="Roll downhill" alt="A graph with some nodes chosen, beside bars that show that every single flip would raise the energy"
click_nodes()

# %% [markdown]
# You always end on an independent set with no room for another node. Such a set is **maximal**.
# It is **maximum** only if no independent set anywhere is larger. The centre of the star is
# maximal with one node, while the maximum has six. The radio masts have 38 maximal sets, and
# just two are maximum. Can you find one?
#
# In the landscape, a maximal set is a **local minimum**: every flip leads uphill. To reach a
# deeper valley you must first make things worse, by dropping a node or accepting a clash. That
# is why the problem is hard, and why lesson 03 needs something cleverer than rolling downhill.
#
# ## How heavy a penalty?
#
# Nothing forces the ground state to obey our rules. It obeys them only if cheating does not pay.
# The next widget tries all 16,384 states of the radio masts to find the true ground state, on
# the left. On the right is the best of 100 **shots** of our Ising machine. A shot is one
# run from a random start.
#
# **Predict.** Keep $B = 1$ and lower $A$. At what value does a clash first appear in a ground
# state? Will the machine keep to the rules after that? And is a huge $A$ the safest choice?

# %% picture="01_penalty" alt="The ground state found by trying every state, beside the machine's best shot, with sliders for A and B"
turn_the_penalty()

# %% [markdown]
# The border is $2A = B$. Take any set with a clash, and drop one of the two nodes. You lose $B$
# and save at least $2A$. So if $2A > B$, a set with a clash can always be improved, and every
# ground state is independent. Among independent sets the energy is just $-B$ times the size,
# so the largest wins. At $A = 0.5$ cheating ties with honesty, and below that it wins here.
# Only the ratio counts: $A = 2$ with $B = 8$ has the same ground states as $A = 0.25$ with $B = 1$.
#
# The machine cheats too, and it is right to: it minimises the energy that we gave it. When an
# answer breaks the rules, compare its energy with that of a legal answer. If it is lower,
# blame the formulation and not the solver.
#
# Now raise $A$ to 512 and read the count of shots. The ground states stay the same, but now the
# shots mostly miss them. Beside such penalties, one node more or less hardly changes the energy,
# so all the valleys look alike. A penalty should be heavy enough, and not much heavier.
#
# ## Exercises
#
# **1.1 Predict.** All three nodes of a triangle are chosen. With $A = 3$ and $B = 1$, what is the
# energy?

# %%
triangle_energy = 15  # SOLUTION
check("1.1", triangle_energy)

# %% [markdown]
# **1.2 Write a function** for the bars of the first widget: by how much does the energy change
# if spin `i` flips? It must work for any Ising model. Try to use only row `i` of `J`.


# %%
def flip_change(J, h, s, i):
    # BEGIN SOLUTION
    return 2 * s[i] * (J[i] @ s - h[i])
    # END SOLUTION


check("1.2", flip_change)

# %% [markdown]
# **1.3 Find the bug.** A **clique** is a set in which every two nodes *are* joined. This QUBO
# should find the largest, by charging for pairs that are not. But its ground state is always
# the empty set. Printing it for the `G` above may help.


# %%
def clique_qubo(G, A=2, B=1):
    identity = np.eye(len(G))
    not_joined = 1 - G - identity  # BUG: not_joined = 1 - G
    return A * not_joined - B * identity


check("1.3", clique_qubo)

# %% [markdown]
# ## Summary
#
# - An Ising machine minimises an energy. Goals become rewards, and rules become penalties.
# - A QUBO in bits and an Ising model in spins are the same thing, through $s = 2b - 1$.
# - If $2A > B$, the ground states are the maximum independent sets, and the local minima are the
#   maximal ones.
# - Too light a penalty makes the ground state wrong. Too heavy a one makes it hard to find.
#
# Look once more at our $J$: however large the graph, it holds only the numbers $0$ and $-A/2$.
# That turns out to be worth a great deal.
#
# Next: [02 · Indexed J](02_indexed_j.ipynb)
