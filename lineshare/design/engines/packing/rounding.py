"""Quick weights, by rounding the times of tasks.

These are the dual feasible functions of Fekete and Schepers. The best known counts the tasks that take more
than half a station.
"""

import numpy as np

from lineshare.design.engines.arrays import Floats

# The family of functions is searched anew for each query, so it is kept small.
_MOST_PARTS = 20
_MOST_THRESHOLDS = 24
# The kernel sums each weighting for every partial plan.
_KEPT = 3
# Rounding must not push a task that is exactly half a station over the half.
_MARGIN = 1e-12


def packing_weights(times: Floats, capacity: float) -> Floats:
    """The weightings that give the highest bounds, one to a column."""
    sizes, kind, counts = np.unique(np.minimum(times / capacity, 1), return_inverse=True, return_counts=True)
    sizes = sizes * (1 - _MARGIN)
    small = sizes[sizes <= 0.5]
    thresholds = np.append(0.0, small[:: 1 + len(small) // _MOST_THRESHOLDS])[:, None]
    # A task that leaves no room for one of the threshold's size fills a station; smaller ones are free.
    rounded = np.where(sizes > 1 - thresholds, 1.0, np.where(sizes < thresholds, 0.0, sizes))
    best = [rounded[np.argmax(rounded @ counts)]]
    for parts in range(1, _MOST_PARTS + 1):
        weights = np.maximum(np.ceil(rounded * (parts + 1)) - 1, 0) / parts
        best.append(weights[np.argmax(weights @ counts)])
    best.sort(key=lambda weights: -(weights @ counts))
    return np.ascontiguousarray(np.array(best[:_KEPT]).T[kind])
