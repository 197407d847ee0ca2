"""Keep a shared task in a fixed pattern."""

from dataclasses import dataclass, replace
from fractions import Fraction

from lineshare.model.patterns import LONGEST_COUNTED, letters, ratios
from lineshare.model.simulate import TaskRule
from lineshare.model.wording import listed
from lineshare.simulation.allocation import StationTasks
from lineshare.simulation.instructions import or_leave, task_names
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import SharingRule

_LONGEST_PATTERN = 1_000


@dataclass
class Pattern:
    """Keeps `keep` units in `every`: each unit adds `keep` to the credit, and to keep one spends `every`."""

    keep: int
    every: int
    credit: int


class Cyclic(SharingRule):
    """Keeps each task for its share of the units, spread as evenly as they can be."""

    name = "cyclic"
    title = "Cyclic"
    summary = "keep and pass in a fixed, evenly spread pattern"
    position = 30
    runs_by_default = True
    is_recommended = True
    state_type = Pattern
    # Or a pattern could fall in step with the order of the models, and keep the task for just one of them.
    counts_by_model = True

    @staticmethod
    def keeps(state: Pattern, coin: float, backlog_reached: bool) -> bool:
        """Whenever the credit allows."""
        state.credit += state.keep
        is_due = state.credit >= state.every
        state.credit -= state.every if is_due else 0
        return is_due

    def states(self, station: StationTasks) -> list[Pattern]:
        """With so much credit that a pattern starts by keeping."""
        return [Pattern(r.numerator, r.denominator, r.denominator - 1) for r in _ratios(station)]

    def for_people(self, policy: Policy) -> Policy:
        """With the nearest short patterns."""
        return replace(policy, allocation=policy.allocation.countable)

    def export_tasks(self, station: StationTasks, following: StationTasks) -> tuple[TaskRule, ...]:
        """Each task's pattern, as letters."""
        pairs = zip(station.shared, _ratios(station), strict=True)
        return tuple(TaskRule(shared.task.id, pattern=letters(ratio)) for shared, ratio in pairs)

    def clause(self, policy: Policy, boundary: int) -> str:
        """Each task with its count of units, and its pattern if that is short."""
        station, following = policy.allocation.stations[boundary : boundary + 2]
        units = "units of each model" if len(policy.allocation.line.mix) > 1 else "units"
        turns = [
            f"{task_names([shared.task])} for {_spoken(ratio, 'of those' if position else units)}"
            for position, (shared, ratio) in enumerate(zip(station.shared, _ratios(station), strict=True))
        ]
        return or_leave(listed(turns), station, following)


def _ratios(station: StationTasks) -> list[Fraction]:
    return ratios((shared.share for shared in station.shared), _LONGEST_PATTERN)


def _spoken(ratio: Fraction, units: str) -> str:
    if ratio.denominator == 1:
        return f"{'all' if ratio else 'none' if units == 'of those' else 'no'} {units}"
    order = "spread evenly"
    if ratio.denominator <= LONGEST_COUNTED:
        order = ", ".join("keep" if letter == "K" else "pass" for letter in letters(ratio))
    return f"{ratio.numerator} in {ratio.denominator} {units} ({order})"


RULE = Cyclic()
