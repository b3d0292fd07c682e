"""The exercises of lesson 9."""

from typing import Any

import numpy as np

from sbedu.course.exercises import Hint, call, multiple_choice, same
from sbedu.learning import ttst


def _best_by(answer: Any, rng: np.random.Generator) -> str:
    for _ in range(40):
        times = 1 + np.sort(rng.choice(20, 5, replace=False))
        sizes = 21 + rng.choice(20, 5, replace=False)
        log = list(zip(times.tolist(), sizes.tolist(), strict=True))
        for limit in (int(rng.choice(times)), int(rng.integers(1, 22))):
            in_time = [size for seconds, size in log if seconds <= limit]
            if not in_time:
                continue
            said, case = call(answer, log, limit), f"For {log} and a limit of {limit}"
            if said == max(in_time):
                continue
            if said in [size for seconds, size in log if seconds > limit]:
                raise Hint(f"{case} you give {said}, which came too late.")
            if (limit, max(in_time)) in log and said == max(in_time[:-1], default=0):
                raise Hint(f"{case} you give {said}. An answer exactly at the limit counts.")
            raise Hint(f"{case} you give {said}. Take the largest size that came in time.")
    try:
        nothing = call(answer, [(2, 30)], 1)
    except Hint:
        nothing = None
    if nothing != 0:
        raise Hint("Give 0 if no answer came in time. `max` takes a `default`.")
    return "Called with many limits, this function draws a solver's whole curve."


def _measured_tts(answer: Any, rng: np.random.Generator) -> str:
    for _ in range(20):
        sizes = [*rng.integers(25, 32, rng.integers(8, 40)).tolist(), 25, 30, 31]
        total, success = float(rng.uniform(1, 5)), sum(s >= 30 for s in sizes) / len(sizes)
        said, each = call(answer, sizes, 30, total), total / len(sizes)
        if same(said, ttst(total, success)):
            raise Hint("Your TTS grows with the number of shots made. How long does one take?")
        if same(said, ttst(each, sum(s > 30 for s in sizes) / len(sizes))):
            raise Hint("A shot that just reaches the target is a success.")
        if not same(said, ttst(each, success)):
            raise Hint("Spread the total time over all shots, the failed ones too.")
    return "Failed shots take time too. The formula counts them, so t is the time of one shot."


EXERCISES = {
    "9.1": multiple_choice(
        "b",
        a="A needs 44 shots to be 99% sure. How many does B need, and how long is each?",
        b="A needs 44 shots of 1 ms, and B two of 15 ms. Neither speed nor success decides alone.",
        c="Put both into the formula. It counts failures: 0.9 a shot for A, and 0.1 for B.",
    ),
    "9.2": _best_by,
    "9.3": _measured_tts,
    "9.4": multiple_choice(
        "c",
        a="The rival was solving a harder task in that hour. When did it first hold 41 nodes?",
        b="Equal sizes say nothing yet about speed. Both times must be for the same task.",
        c="Finding and proving are different tasks. Compare the times to the same size.",
    ),
}
