"""Stable parameters for any Ising model, from the model's own scale."""

import math
from typing import NamedTuple

import numpy as np

from sbedu.model.ising import Ising
from sbedu.model.params import VARIANTS, Params, Variant


class Scale(NamedTuple):
    """What the choice depends on. Only `c` changes with the model's unit."""

    n: int
    c: float  # the usual coupling strength, 0.5 * sqrt((N - 1) / sum of J**2)
    dominance: (
        float  # c times J's largest eigenvalue in size: 1 for random J, more if one mode rules
    )
    has_fields: bool

    @classmethod
    def of(cls, model: Ising) -> "Scale":
        has_fields = bool(model.h.any())
        unit = float(abs(model.rows.data).max(initial=0))
        if unit == 0:
            return cls(0, 2 / (abs(model.h).max(initial=0) or 1), 0, has_fields)
        J, coupled = model.rows / unit, int(np.count_nonzero(model.reach))
        c = 0.5 * math.sqrt((coupled - 1) / (J.data**2).sum())
        mode, eigenvalue = 1 + np.cos(np.arange(model.n) ** 2.0), 1.0
        for _ in range(12):  # power iteration
            mode = J @ (mode / math.sqrt((mode**2).sum())) + 1e-9
            eigenvalue = max(eigenvalue, math.sqrt((mode**2).sum()))
        return cls(coupled, c / unit, c * eigenvalue, has_fields)

    @property
    def _lurches(self) -> bool:
        """Where one mode rules, as under penalties, the signs of discrete SB flip all together."""
        return self.dominance > (1.5 if self.has_fields else 1.9)

    def variant(self) -> Variant:
        """Discrete SB where it is steady, since it is the fastest and its shots differ most."""
        return VARIANTS["heated" if self._lurches else "discrete"]

    def params(self, variant: Variant) -> Params:
        # Fields compete with the restoring force, and must win before the ramp ends.
        boost = 1.5 if self.has_fields and not variant.discrete else 1.0
        dt = math.sqrt(2.5 / (1 + boost * max(self.dominance, 1)))  # stable up to 4 in place of 2.5
        if variant.discrete and self._lurches:
            dt = (0.7 if self.has_fields else 0.35) / self.dominance
        return Params(boost * self.c, dt, min(4000, 200 + 100 * math.isqrt(self.n)))
