"""Parameters for an independent-set problem in closed form: the baseline for the estimator."""

import math

from sbedu.model.features import Features
from sbedu.model.params import Params
from sbedu.problems.mis import A

STABILITY_LIMIT = 4.0


def stiffness(features: Features, c: float, dt: float) -> float:
    """(omega * dt)**2 of the fastest oscillation, that of all positions together.

    The integrator loses it at STABILITY_LIMIT. Its frequency grows with the graph's largest
    eigenvalue, for which mean degree / (1 - Gini) stands in: that is exact for a regular
    graph, and for a clique among isolated nodes.
    """
    eigenvalue = features.mean_degree / (1 - features.gini)
    return (1 + c * A / 2 * eigenvalue) * dt**2


def time_step(features: Features, c: float, wanted_stiffness: float) -> float:
    return math.sqrt(wanted_stiffness / stiffness(features, c, dt=1))


def rule_params(features: Features) -> Params:
    """A fixed c, a time step safely below the limit, and more steps for more nodes.

    >>> rule_params(Features(n=2000, density=0.1, mean_degree=188.0, gini=0.0))
    Params(c=0.25, dt=0.25, steps=400)
    """
    c = 0.25  # with much less, all shots end alike; with much more, they freeze early
    dt = time_step(features, c, 0.75 * STABILITY_LIMIT)
    return Params(c, dt, steps=min(400, 50 + 8 * math.isqrt(features.n)))
