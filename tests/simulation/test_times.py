"""Drawn times against SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats

from lineshare.simulation.times import MOST_TABLES, Draws, Purpose, TaskTimes
from tests.simulation.support import load


def draws(cvs, distribution="gamma", replication=0, purpose=Purpose.MEASURE):
    tasks = [{"id": index, "time": 7, "station": "S", "cv": cv} for index, cv in enumerate(cvs)]
    return Draws(TaskTimes(load(line={"tasks": tasks}, distribution=distribution)), purpose, replication)


def reference(distribution, cv):
    if distribution == "gamma":
        return stats.gamma(1 / cv**2, scale=7 * cv**2)
    return stats.lognorm(np.log(1 + cv**2) ** 0.5, scale=7 / (1 + cv**2) ** 0.5)


@pytest.mark.parametrize("distribution", ["gamma", "lognormal"])
@pytest.mark.parametrize("cv", [0.001, 0.3, 1, 2])
def test_times_follow_their_distribution_into_the_tail(distribution, cv):
    (times,) = draws([cv], distribution).block(1_000_000).task_times
    exact = reference(distribution, cv)
    assert stats.kstest(times[:200_000], exact.cdf).pvalue > 0.001
    assert times.mean() == pytest.approx(7, rel=4 * cv / 1_000)
    assert 65 <= np.sum(times > exact.isf(1e-4)) <= 135


@pytest.mark.parametrize("distribution", ["gamma", "lognormal"])
def test_extreme_cvs_keep_their_mean_and_are_never_negative(distribution):
    times = draws([0, 1e-300, 2e-6, 10], distribution).block(2_000_000).task_times
    assert times.min() >= 0
    assert times[:3].mean(axis=1) == pytest.approx(7, rel=1e-6)
    assert times[3].mean() == pytest.approx(7, rel=0.03)


@pytest.mark.parametrize("distribution", ["gamma", "lognormal"])
def test_every_task_has_its_own_cv_however_many_differ(distribution):
    cvs = np.linspace(0.1, 0.8, MOST_TABLES + 6)
    times = draws(cvs.tolist(), distribution).block(40_000).task_times
    assert times.mean(axis=1) == pytest.approx(7, rel=0.02)
    assert times.std(axis=1) / 7 == pytest.approx(cvs, rel=0.04)


def test_tasks_units_replications_and_purposes_are_independent():
    first, second = draws([1, 1]).block(200_001).task_times
    others = [draws([1], replication=1), draws([1], purpose=Purpose.SEARCH)]
    rows = [first[1:], first[:-1], second[1:], *(other.block(200_001).task_times[0, 1:] for other in others)]
    assert np.abs(np.corrcoef(rows) - np.eye(len(rows))).max() < 0.01


def test_blocks_do_not_change_the_times():
    cvs = np.linspace(0.1, 0.8, MOST_TABLES + 6).tolist()
    in_parts = draws(cvs)
    assert np.array_equal(
        np.hstack([in_parts.block(n).task_times for n in (3, 97)]), draws(cvs).block(100).task_times
    )
