"""A pytest plugin that runs the kernels as plain Python, so that `make coverage` can trace them.

The lockstep engines consist of vector instructions, which have no such form.
"""

import os
from collections import Counter
from functools import wraps

import numpy as np

os.environ["NUMBA_DISABLE_JIT"] = "1"


# How many cases of each test. They check the kernels against enumeration or SimPy, on small lines.
CASES = {
    "test_fewest_stations_and_least_cycle_time_are_the_true_ones": 1,
    "test_no_station_weighs_more_than_one": 1,
    "test_annealing_keeps_every_balance_valid_and_reaches_small_optima": 1,
    "test_with_shares_speeds_and_pins_the_general_engine_agrees": 8,
    "test_the_frontier_is_that_of_all_plans": 20,
    "test_it_reaches_the_frontier_of_a_small_line_and_no_bound_cuts_that_off": 12,
    "test_a_long_line_with_staff_to_place_has_a_plan_when_it_is_cancelled_at_once": 2,
    "test_the_reported_figures_are_those_of_the_simpy_model": 5,
    "test_on_the_same_draws_every_unit_finishes_at_the_same_instant": 12,
}


class _Row(np.void):
    """Compiled code reads a row's columns as attributes."""

    def __getattribute__(self, name):
        return self[name] if name != "dtype" and name in self.dtype.names else super().__getattribute__(name)

    def __setattr__(self, name, value):
        self[name] = value


def _as_numba_sees_it(value):
    if isinstance(value, np.ndarray) and value.dtype.names and value.dtype.type is np.void:
        return value.view((_Row, value.dtype))
    return value._make(map(_as_numba_sees_it, value)) if hasattr(value, "_make") else value


def _njit(**options):
    def decorate(function):
        @wraps(function)
        def kernel(*arguments):
            with np.errstate(all="ignore"):
                return function(*map(_as_numba_sees_it, arguments))

        return function if options.get("no_cpython_wrapper") else kernel

    return decorate


def _add_times(table, cells, fractions, mean, factor, before, row, at):
    step = slice(at, at + 16)
    first, rise = table[cells[step]].view(np.float32).reshape(-1, 2).T
    times = (mean[step] if np.ndim(mean) else mean) * (first + rise * fractions[step]).astype(np.float64)
    row[step] = before[step] + times * factor


def pytest_configure():
    import numba
    from numba.cpython.unsafe import numbers

    numba.njit = _njit
    numbers.trailing_zeros = lambda word: (int(word) & -int(word)).bit_length() - 1

    from lineshare.simulation import experiment, look_up

    look_up._add_times, experiment._LEAST_IN_LOCKSTEP = _add_times, np.inf


def pytest_collection_modifyitems(items):
    seen, kept = Counter(), []
    for item in items:
        seen[item.originalname] += 1
        kept += [item] * (seen[item.originalname] <= CASES.get(item.originalname, 0))
    items[:] = kept
