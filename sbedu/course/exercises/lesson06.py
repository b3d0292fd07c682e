"""The exercises of lesson 6."""

from typing import Any

import numpy as np

from sbedu.course.exercises import Hint, call, same
from sbedu.machines.batch import Batch


def _accumulator(answer: Any, _: np.random.Generator) -> str:
    if answer == 16:
        raise Hint("That holds one position. What if all 2,048 stand at the same wall?")
    if answer in (16 * 11, 16 + 2048, 16 * 2048):
        raise Hint("Adding two numbers takes just one more bit. How often does 2,048 halve?")
    if answer != 27:
        raise Hint(
            "Give a whole number. Each doubling of the terms adds one bit, and 2,048 is 2**11."
        )
    return "16 bits, and one for each of 11 doublings. With fewer, a sum can wrap and change sign."


def _multiply(answer: Any, rng: np.random.Generator) -> str:
    for _ in range(20):
        point = int(rng.integers(3, 12))
        a, b = rng.integers(2 ** (point - 1), 2**point, 2).tolist()
        a *= int(rng.choice([-1, 1]))
        said, exact = call(answer, a, b, point), a * b / 2**point
        if said == a * b:
            raise Hint("Both factors are scaled by 2**point, so your product is scaled twice.")
        if said != int(said):
            raise Hint("The chip has only integers. Use >> or //, not /.")
        if abs(said - exact) >= 1:
            raise Hint(
                f"For {a} and {b} with point={point} you give {said}, not about {exact:.0f}."
            )
    return "Dropping the extra bits costs nothing on a chip: their wires are just not connected."


def _tile(answer: Any, rng: np.random.Generator) -> str:
    for _ in range(5):
        n, copies = rng.integers(2, 6, 2).tolist()
        J = rng.integers(1, 9, (n, n))
        said = call(answer, J, copies)
        if same(said, np.tile(J, (copies, copies))):
            raise Hint("Every copy is coupled to every other. What belongs off the diagonal?")
        if not same(said, Batch(n, copies).tile(J)):
            raise Hint("Put J along the diagonal, once for each copy, and zeros elsewhere.")
    return "The zeros keep the shots apart, so each ends just as it would alone."


EXERCISES = {"6.1": _accumulator, "6.2": _multiply, "6.3": _tile}
