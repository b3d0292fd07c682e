"""Holding a machine against the emulator."""

from collections.abc import Iterator

import numpy as np

from sbedu.machines.base import Job
from sbedu.machines.batch import Batch
from sbedu.machines.fpga.device import Device
from sbedu.machines.fpga.driver import Driver
from sbedu.machines.fpga.profiles import Profile
from sbedu.model.ising import Ising
from sbedu.model.params import Params


def compare(driver: Driver, steps: int = 100, seed: int = 0) -> Iterator[tuple[str, bool]]:
    """Run random problems on both. Gives each one's name, and whether all bits and cycles agree."""
    emulator = Driver(Device(Profile("twin", driver.spins, driver.width)), poll_pause=0)
    rng, spins = np.random.default_rng(seed), driver.spins
    for name, n, shots, value, field, params in (
        ("every spin", spins, 1, -1, 1, Params(0.5 / spins**0.5, 0.3, steps)),
        ("an odd size", spins - 3, 1, 0.7, 1, Params(1 / spins, 0.2, steps)),
        ("a batch", spins // 3, 4, -1, 1, Params(0.1, 0.2, steps)),
        ("the largest values", spins, 1, -7.9, 2000, Params(1 / 3.9**2, 3.9, steps)),
    ):
        upper = np.triu(rng.random((n, n)) < 0.5, 1)
        model = Ising(value * (upper | upper.T), rng.uniform(-field, field, n))
        job = Job(model, params, rng.uniform(-1, 1, (shots, n)), rng.uniform(-0.1, 0.1, (shots, n)))
        ours, theirs = driver.run(job), emulator.run(job)
        used = Batch.fit(n, spins, shots).spins
        same_state = np.array_equal(driver.read_state(used), emulator.read_state(used))
        yield name, same_state and np.array_equal(ours.x, theirs.x) and ours.cycles == theirs.cycles
