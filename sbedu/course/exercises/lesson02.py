"""The exercises of lesson 2."""

from typing import Any

import numpy as np

from sbedu.course.exercises import Hint, call, same


def _packed_bytes(answer: Any, _: np.random.Generator) -> str:
    hints = {
        3_000_000: "That is the number of bits. A byte holds eight.",
        250_000: "Two bits tell only four values apart.",
        625_000: "Five values do not need five bits. Each further bit doubles the count.",
        375: "J has an entry for every row and every column.",
        4_000_000: "That is the size as float32. How many bits does an index need?",
    }
    if answer != 375_000:
        raise Hint(hints.get(answer, "Give a whole number: entries, times bits for each, over 8."))
    return "A million entries of 3 bits. Up to eight values would cost no more."


def _index_bits(answer: Any, rng: np.random.Generator) -> str:
    for count in (3, 2, 4, 5, 8, 9, int(rng.integers(10, 37)), 1):
        values = np.append(0, rng.normal(size=count - 1))
        upper = np.zeros((10, 10))
        upper[np.triu_indices(10, 1)] = rng.permutation(np.resize(values, 45))
        said, bits = call(answer, upper + upper.T), (count - 1).bit_length()
        if same(said, bits):
            continue
        if count == 1:
            raise Hint("If all entries are the same, the table says everything. No bit is needed.")
        if same(said, count):
            raise Hint("That is the number of values. How many bits can tell them apart?")
        if said < bits or said % 1:
            raise Hint(f"{said:.3g} bits cannot number {count} values. Count zero, and round up.")
        raise Hint(f"{count} values have the indices 0 to {count - 1}: fewer than {said} bits do.")
    return "Only the number of different values counts, not how large or how precise they are."


def _fixed_point_mac(answer: Any, rng: np.random.Generator) -> str:
    for n, largest, hint in (
        (8, 100, "This is wrong even for small x. Each table value multiplies its own sum."),
        (
            2048,
            32767,
            "Right for small x, wrong for large. What is the most that the sum can hold?",
        ),
    ):
        table, row = np.append(0, rng.normal(size=2)), rng.permutation(np.arange(n) % 3)
        x = rng.integers(1, largest, n, dtype=np.int16)
        if not same(call(answer, table, row, x), table[row] @ x):
            raise Hint(hint)
    return "Each doubling of the terms needs one more bit: 2,048 numbers of 16 bits need 27."


EXERCISES = {"2.1": _packed_bytes, "2.2": _index_bits, "2.3": _fixed_point_mac}
