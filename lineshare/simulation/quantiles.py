"""Quantile tables, which turn 32 random bits into a time without a branch or a logarithm.

The bits are read as a signed integer and converted to float32. Its sign picks a tail of the distribution,
and its size is the probability beyond the quantile, times 2**32. The float's exponent and leading digits
then number a cell, so cells shrink towards both tails, where quantiles bend most. Within a cell the
quantile is a straight line with the cell's exact mean.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from lineshare.simulation.compiling import Floats

OCTAVE_BITS = 5
CELLS_PER_TAIL = 32 << OCTAVE_BITS

_cells = np.arange(CELLS_PER_TAIL + 1)
_EDGES = np.minimum(0.5, np.ldexp(1 + _cells % 2**OCTAVE_BITS / 2**OCTAVE_BITS, (_cells >> OCTAVE_BITS) - 32))
_WIDTHS = np.diff(_EDGES)
_MIDDLES = _EDGES[:-1] + _WIDTHS / 2


def gamma_shape(cv: Floats) -> Floats:
    """The shape of the gamma distribution with this cv."""
    return 1 / cv**2


def lognormal_sigma(cv: Floats) -> Floats:
    """The standard deviation of the logarithm of a lognormal time with this cv."""
    return np.sqrt(np.log1p(cv**2))


@lru_cache(maxsize=256)
def quantile_table(distribution: str, cv: float) -> NDArray[np.uint64]:
    """For a mean of 1: the lower tail, then the upper. A word holds a cell's first value and its rise."""
    edges, middles = (_quantiles(distribution, np.array(cv), at) for at in (_EDGES, _MIDDLES))
    means = (edges[:, :-1] + 4 * middles + edges[:, 1:]) / 6  # Simpson's rule
    rises = np.clip(np.diff(edges), -2 * means, 2 * means)  # No time is negative.
    table = np.stack([means - rises / 2, rises]) / (means * _WIDTHS).sum()
    low_half, high_half = table.astype(np.float32).view(np.uint32).astype(np.uint64).reshape(2, -1)
    return np.asarray(low_half | high_half << 32)


def _quantiles(distribution: str, cv: Floats, beyond: Floats) -> Floats:
    if distribution == "lognormal":
        sigma = lognormal_sigma(cv)
        return np.asarray(np.exp(np.outer([sigma, -sigma], special.ndtri(beyond)) - sigma**2 / 2))
    shape = gamma_shape(cv)
    return np.array([special.gammaincinv(shape, beyond) / shape, special.gammainccinv(shape, beyond) / shape])


FIXED_TABLE = np.full(2 * CELLS_PER_TAIL, np.float32(1).view(np.uint32), dtype=np.uint64)
"""Gives exactly the mean in every cell."""
