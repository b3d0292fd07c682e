"""What both modes share: a random field, and stepping through time slots."""

from collections.abc import Sequence
from dataclasses import dataclass
from time import sleep

from sbedu.course.widgets.controls import choice, machine_choice, slider
from sbedu.course.widgets.panel import Panel, View, Work
from sbedu.tdma import Network, random_field
from sbedu.tdma.scheduler import unreachable_report

PAUSE = 0.6  # seconds for which Auto shows a slot
RADII = (0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3)
TREES = {
    "fewest hops (the paper's)": "hops",
    "nearest parent": "nearest",
    "minimum spanning": "mst",
}


@dataclass
class Playback:
    """The slot on show, counted from 1. A mode says how to draw a slot, and which is the last."""

    net: Network
    slot: int = 0

    def view(self, slot: int) -> View:
        raise NotImplementedError

    def is_last(self, slot: int) -> bool:
        raise NotImplementedError

    def manual(self) -> View:
        """The next slot or, after the last, the first again."""
        slot = 1 if self.is_last(self.slot) else self.slot + 1
        view, self.slot = self.view(slot), slot
        return view

    def auto(self) -> Work:
        yield self.manual()
        while not self.is_last(self.slot):
            sleep(PAUSE)
            yield self.view(self.slot + 1)
            self.slot += 1  # only now, since a view that comes after Stop is not shown


class Mode(Panel):
    """Controls for a field. They keep the sensors in place; only Generate strews them anew."""

    def __init__(self, sizes: Sequence[int], sensors: int, radius: float) -> None:
        self.seed = 0
        super().__init__(
            self._new_field,
            sensors=slider("sensors N", sizes, sensors),
            radius=slider("radius r", RADII, radius),
            tree=choice("tree", TREES),
            machine=machine_choice(),
        )
        self.progress.layout.display = "none"  # each mode shows its progress in its own way
        self.add_button("Generate", self.generate)

    def begin(self, net: Network, machine: str) -> View:
        raise NotImplementedError

    def generate(self) -> View | Work:
        self.seed += 1
        return self._new_field(**self.values)

    def _new_field(self, sensors: int, radius: float, tree: str, machine: str) -> View:
        return self.begin(random_field(sensors, radius=radius, seed=self.seed, tree=tree), machine)


def reach(net: Network) -> str:
    if net.unreachable:
        return f"{unreachable_report(net)}."
    return f"All {len(net.parent)} sensors reach the base station."


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"
