"""Problems: each encodes itself as an Ising model, and decodes spins into its own terms."""

from sbedu.problems.matching import Matching
from sbedu.problems.maxcut import MaxCut
from sbedu.problems.mis import IndependentSet
from sbedu.problems.tsp import TravellingSalesman

__all__ = ["IndependentSet", "Matching", "MaxCut", "TravellingSalesman"]
