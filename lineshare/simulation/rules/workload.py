"""Keep a shared task while enough work waits for the next station."""

from dataclasses import replace

from lineshare.model.line import Line
from lineshare.model.simulate import MAX_BACKLOG, BoundaryRule, TaskRule
from lineshare.simulation.allocation import Allocation, StationTasks
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Backlog, ThresholdRule
from lineshare.simulation.rules import threshold as counting


class Workload(ThresholdRule):
    """Weighs each unit in the backlog by its mean work, so that passed tasks count."""

    name = "workload"
    title = "Workload"
    summary = "keep the task while enough work waits for the next station"
    position = 50
    runs_by_default = True
    is_recommended = True
    complexity = 1
    needs_a_system = True
    measures = Backlog.WORK
    fine_steps = (0.25, 0.5)
    # Passed tasks make a full backlog weigh more than its count of units.
    headroom = 1.75

    @staticmethod
    def keeps(state: object, coin: float, backlog_reached: bool) -> bool:
        """While the next station has enough work."""
        return backlog_reached

    def threshold_at(self, allocation: Allocation, boundary: int, units: float) -> float:
        """The next station's mean time for so many units."""
        return _rounded(units * allocation.work_after(boundary))

    def stepped(self, policy: Policy, boundary: int, threshold: float, units: float) -> float:
        """By the work of so many units, and never below 0."""
        return _rounded(max(0.0, threshold + units * policy.allocation.work_after(boundary)))

    def for_people(self, policy: Policy) -> Policy:
        """They count the units that make as much work."""
        allocation = policy.allocation
        counts = tuple(
            work
            and counting.RULE.threshold_at(
                allocation, at, min(MAX_BACKLOG, work / (allocation.work_after(at) or work))
            )
            for at, work in enumerate(policy.thresholds or ())
        )
        return replace(policy, rule=counting.RULE, thresholds=counts)

    def export_boundary(self, policy: Policy, boundary: int) -> BoundaryRule:
        """With the work of a unit to which nothing was passed."""
        unit_work = policy.allocation.unit_works[boundary + 1]
        return replace(super().export_boundary(policy, boundary), unit_work=unit_work)

    def export_tasks(self, station: StationTasks, following: StationTasks) -> tuple[TaskRule, ...]:
        """What passing each task adds to a unit's work."""
        return tuple(TaskRule(s.task.id, passed_work=s.passed_work / following.speed) for s in station.shared)

    def backlog_words(self, line: Line, threshold: float) -> str:
        """An amount of work, in the line's time unit."""
        return f"at least {threshold:,.12g} {line.time_unit} of work is"


def _rounded(work: float) -> float:
    """To a figure that an operator can be told."""
    return float(f"{work:.3g}")


RULE = Workload()
