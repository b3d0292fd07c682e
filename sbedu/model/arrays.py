"""Short names for the array types in signatures."""

from typing import Any, TypeAlias

from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[Any]
Sparse: TypeAlias = "sparse.csr_array[Any, tuple[int, int]]"
Matrix: TypeAlias = "Array | Sparse"

__all__ = ["Array", "Matrix", "Sparse", "sparse"]
