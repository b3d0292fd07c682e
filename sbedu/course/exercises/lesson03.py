"""The exercises of lesson 3."""

from typing import Any

import numpy as np

from sbedu.course.exercises import Hint, call, same


def _bifurcation(answer: Any, _: np.random.Generator) -> str:
    if same(answer, 0.8):
        raise Hint("That is the answer for twins. How many partners pull on each of three?")
    if same(answer, 0.4):
        raise Hint("That is the partners' pull. At which a has the spring, 1 - a, fallen to it?")
    if not same(answer, 0.6):
        raise Hint("Give a number. Write the force on one oscillator when all three are at x.")
    return "The force is -(1 - a - 2c)·x. The more a pattern gains, the sooner it grows."


def _walls(answer: Any, rng: np.random.Generator) -> str:
    x, y = rng.uniform(-2, 2, (2, 40))
    x[:3] = 1.5, -1.5, 0.5  # one beyond each wall, and one between them
    hit = abs(x) > 1
    result = call(answer, x, y)
    if np.shape(result) != (2, len(x)):
        raise Hint("Return two arrays as long as those given: the positions, then the momenta.")
    new_x, new_y = np.asarray(result, float)
    if not same(new_x[~hit], x[~hit]) or not same(new_y[~hit], y[~hit]):
        raise Hint("An oscillator between the walls must keep its position and its momentum.")
    if not same(new_x[hit], np.sign(x[hit])):
        raise Hint("Put each one that is beyond a wall onto that wall. There is one at -1 too.")
    if same(new_y[hit], -y[hit]):
        raise Hint("Your walls are springy. These ones swallow the momentum.")
    if new_y[hit].any():
        raise Hint("The positions are right. What momentum is left after hitting a wall?")
    return "The walls are the only place where ballistic SB throws momentum away."


def _swing(answer: Any, rng: np.random.Generator) -> str:
    x, y, dt = rng.uniform(0.2, 0.9, 3)
    new_y, result = y - x * dt, call(answer, x, y, dt)
    if same(result, (x + y * dt, new_y)):
        raise Hint(
            f"This multiplies x² + y² by {1 + dt**2:.2f} at every step of dt = {dt:.2f}. "
            "Which momentum should move the position, the old or the new?"
        )
    if not same(result, (x + new_y * dt, new_y)):
        raise Hint("Return x, then y. The force -x changes y first; then y changes x.")
    return "With the new momentum, the errors cancel over a swing instead of piling up."


EXERCISES = {"3.1": _bifurcation, "3.2": _walls, "3.3": _swing}
