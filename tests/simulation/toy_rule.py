"""A rule that lineshare does not have. `test_new_rule` copies this file into a copy of the package."""

from dataclasses import dataclass
from math import ceil

from lineshare.model.simulate import TaskRule
from lineshare.simulation.rule import Backlog, ThresholdRule


@dataclass
class Rest:
    kept_last: int


class NeverTwice(ThresholdRule):
    name = "never_twice"
    title = "Never twice"
    summary = "keep the task while units wait, but not for two units running"
    measures = Backlog.UNITS
    is_recommended = True
    state_type = Rest

    @staticmethod
    def keeps(state, coin, backlog_reached):
        state.kept_last = backlog_reached and not state.kept_last
        return state.kept_last == 1

    def states(self, station):
        return [Rest(0) for _ in station.shared]

    def default_backlog(self, allocation, boundary, buffer):
        return buffer + 2

    def threshold_at(self, allocation, boundary, units):
        return ceil(units)

    def stepped(self, policy, boundary, threshold, units):
        return max(0, threshold + units)

    def export_tasks(self, station, following):
        return tuple(TaskRule(shared.task.id, pattern="KP") for shared in station.shared)

    def backlog_words(self, line, threshold):
        return f"you left the last one and {threshold} or more are"


RULE = NeverTwice()
