"""Which machine runs a problem."""

from sbedu.machines import NAMES, Machine, get_machine
from sbedu.model import checks
from sbedu.model.ising import Ising
from sbedu.model.params import BALLISTIC, Params, Variant


def check_machine(machine: str | Machine) -> None:
    if not isinstance(machine, Machine):
        checks.one_of("machine", machine, ("auto", *NAMES))


def select_machine(
    machine: str | Machine, model: Ising, params: Params, variant: Variant = BALLISTIC
) -> Machine:
    return get_machine("cpu" if machine == "auto" else machine)
