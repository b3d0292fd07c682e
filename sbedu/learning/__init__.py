"""Choosing parameters and machines: by rule, and by learning from many runs.

`sbedu.learning.training` makes training sets.
"""

from sbedu.learning.dataset import Example, read_training_set
from sbedu.learning.estimator import Estimator
from sbedu.learning.grid import Bench, Grid, grid_search, ttst
from sbedu.learning.rule import rule_params, stiffness
from sbedu.learning.selector import Latency, Selector
from sbedu.model.features import Features

__all__ = [
    "Bench",
    "Estimator",
    "Example",
    "Features",
    "Grid",
    "Latency",
    "Selector",
    "grid_search",
    "read_training_set",
    "rule_params",
    "stiffness",
    "ttst",
]
