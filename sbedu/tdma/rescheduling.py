"""Mending a schedule after its network has changed. Every changed entry costs a radio message."""

import math
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from sbedu.support import checks
from sbedu.support.chance import stream
from sbedu.support.errors import InputError, warn
from sbedu.tdma import seating
from sbedu.tdma.entries import Entries, indices_in
from sbedu.tdma.network import Network
from sbedu.tdma.plan import Changes, Schedule
from sbedu.tdma.scheduler import Scheduler, warn_of_unreachable

EXTRA_SLOTS = (0, 1, 2, 3, 4, 6, 10, 20)  # to try, as far as the slack allows
MOST_GROWTH = 1.1  # in one mending, for the sake of fewer changes alone
SLOT_PRICE = 0.015  # one slot more is as bad as new entries for this share of the sensors


def reschedule(
    plan: Schedule,
    changed_net: Network,
    seed: int | None = None,
    *,
    slack: float | None = 0.1,
    **options: Any,
) -> Schedule:
    """Mend a plan after sensors have moved, joined or failed, keeping the entries that it can.

    The result's `changes` says what changed. It is at most `slack` longer than a fresh plan of the
    same routing, which is made for comparison, with `options` as for `schedule`. If mending cannot
    achieve that, you get the fresh plan, with a warning. `slack=None` compares with nothing, which
    is much quicker, and lets a plan grow. A plan that still holds is returned as it is.

    >>> from sbedu.tdma import schedule
    >>> points = {"base": (0, 0), "a": (1, 0), "b": (2, 0)}
    >>> plan = schedule(Network(points, 1, "base"), seed=0)
    >>> mended = reschedule(plan, Network(points | {"c": (-1, 0)}, 1, "base"), seed=0)
    >>> print(mended.changes)
    Entries: 2 kept, 0 changed, 1 new, 0 dropped
    """
    if not isinstance(plan, Schedule):
        raise InputError(
            f"plan must be a tdma.Schedule, not a {type(plan).__name__}. "
            "For a file, use tdma.Schedule.load(path)"
        )
    if slack is not None and checks.finite("slack", slack) < 0:
        raise InputError(f"slack must be None or a share such as 0.1, not {slack!r}")
    began, net = perf_counter(), changed_net
    scheduler = Scheduler(net, options.pop("solver", "sb"), seed, **options)
    warn_of_unreachable(net)
    old, fresh, longest = Entries.of(plan, net), None, len(net.parent)
    entries: Entries | None = old
    if not seating.holds(net, old) or len(plan.parent) != len(net.parent):
        if slack is not None:
            fresh = scheduler.finish(plan.routing)
            longest = min(longest, math.floor(len(fresh.slots) * (1 + slack) + 1e-9))
        entries = _mend(net, old, longest, scheduler.seed)

    if entries:
        mended = entries.schedule(net, plan.routing, [])
    else:
        mended = fresh or scheduler.finish(plan.routing)
        warn(
            f"started afresh, as the plan of {len(plan.slots)} slots could not be mended"
            + f" to have at most {longest}. More `slack` allows more" * (slack is not None)
        )
    changes = _changes(plan, old, mended, net, afresh=entries is None)
    other = perf_counter() - began - sum(step.seconds for step in mended.steps)
    return replace(mended, changes=changes, other_seconds=other)


def _mend(net: Network, old: Entries, longest: int, seed: int) -> Entries | None:
    """The cheapest entries found, in changes and in slots. Slots are added at the end, so that
    the others keep their numbers."""
    if not net.parent:
        return Entries.empty(net.hearing.n)
    if not old.length:
        return None
    shortest = min(max(old.length, net.any_tree_bound), longest)
    price, best, least = 1 + SLOT_PRICE * len(net.parent), None, math.inf
    for attempt, extra in enumerate(EXTRA_SLOTS):
        slots = min(shortest + extra, longest)
        if least <= 2 * price * extra:  # a slot more hardly ever halves the changes
            break
        if found := seating.mend(net, old, slots, stream(seed, attempt, 3)):
            cost = np.count_nonzero(found.differs(old)) + price * max(found.length - shortest, 0)
            if cost < least:
                best, least = found, cost
            longest = min(longest, max(slots, int(old.length * MOST_GROWTH)))
    return best


def _changes(
    before: Schedule, old: Entries, after: Schedule, net: Network, afresh: bool
) -> Changes:
    new, index = Entries.of(after, net), indices_in(net, before)
    differs, named = new.differs(old), net.hearing.named
    left = frozenset(v for v in before.parent if index[v] < 0 or not new.slot[index[v]])
    kept = len(after.parent) - int(np.count_nonzero(differs))
    return Changes(
        named(differs & (old.slot > 0)), named(differs & (old.slot == 0)), left, kept, afresh
    )
