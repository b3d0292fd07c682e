"""The exercises of lesson 4."""

from typing import Any

import numpy as np

from sbedu.course.exercises import Hint, call, same
from sbedu.examples import random_graph


def _along_the_band(answer: Any, _: np.random.Generator) -> str:
    if same(answer, 0.9):
        raise Hint("That keeps c·dt the same. How often does dt enter between force and position?")
    if isinstance(answer, float) and answer <= 0.1:
        raise Hint("A weaker force needs a longer step to move a position as far.")
    if not same(answer, 0.3, 0.01):
        raise Hint("Give a number that keeps c·dt² as it was.")
    return "A ninth of c and three times dt leave c·dt² at 0.009."


def _largest_dt(answer: Any, rng: np.random.Generator) -> str:
    for _ in range(5):
        G = random_graph(30, rng.uniform(0.1, 0.5), int(rng.integers(2**31))).astype(float)
        c, eigenvalue = rng.uniform(0.1, 1), np.linalg.eigvalsh(G)[-1]
        spring, said = 1 + c * eigenvalue, call(answer, G, c)
        if same(said, 4 / spring):
            raise Hint("That is dt². Take the square root.")
        if same(said, 2 / np.sqrt(spring - 1)):
            raise Hint("At the start of the ramp, each oscillator's own spring adds 1 to c·λ.")
        if same(said, 2 / np.sqrt(1 + c * G.sum(axis=1).mean())):
            raise Hint("The mean degree is close, but too small. Use the largest eigenvalue.")
        if not same(said, 2 / np.sqrt(spring)):
            raise Hint("Solve (1 + c·λ)·dt² = 4 for dt. The largest eigenvalue comes last.")
    return "One eigenvalue rules out a whole corner of the map, without a single shot."


def _success(answer: Any, rng: np.random.Generator) -> str:
    for shortfall in (30, 0, 2, 1):  # of this setting's best shot
        best = 100 * int(rng.integers(1, 4))
        scores = best - shortfall - np.r_[0:5, rng.integers(5, size=15)]
        said = call(answer, scores, best)
        if shortfall == 30 and said > 0:
            raise Hint(
                f"These shots scored at most {scores.max()} and another setting found {best}, "
                "yet you count successes. Whose best sets the target?"
            )
        if not same(said, np.mean(scores >= 0.99 * best)):
            raise Hint("Return the share of the scores that reach 99% of `best`, or more.")
    return "All settings face one target. Else one that always fails alike would look perfect."


EXERCISES = {"4.1": _along_the_band, "4.2": _largest_dt, "4.3": _success}
