"""The page for the manager: what to do, what it gives, what it costs, and the main risk."""

from collections import defaultdict
from collections.abc import Iterator

from lineshare.formats.takt import target_of
from lineshare.model.solve import ABOUT_AS_FAST, FAR_CHEAPER
from lineshare.model.wording import counted, listed, station_label
from lineshare.reports.changes import FLOW, STAFF, TASKS, Change, changes_of
from lineshare.reports.drawing import fitted, shortened
from lineshare.reports.labels import in_words
from lineshare.reports.outcome import Outcome
from lineshare.reports.risks import risks_in
from lineshare.reports.study import Study
from lineshare.reports.wording import figure
from lineshare.simulation.rules import rule_named

_MOST_CHANGES = 5
_WIDEST_NAME, _WIDEST_CHANGE, _WIDEST_RISK = 300, 800, 2600
"""In a chart's pixels. They keep the page on one sheet."""
_PAID_FOR = {
    "Share": "Sharing tasks",
    "Move": "Moving tasks",
    "Buy": "Equipment",
    "Learn": "Training",
    "Work by": "Learning other stations' tasks",
    "Set": "Buffer places",
    "Keep": "Buffer places",
}
_TO_DO = {
    "Close": ("close {}", "station"),
    "Leave": ("leave {} empty", "station"),
    "Open": ("open {}", "station"),
    "Place": ("give {} another post", "worker"),
    "Assign": ("assign {} as the cards say", "task"),
    "Move": ("move {} for good", "task"),
    "Share": ("share {} between neighbours", "task"),
    "Reorder": ("reorder the work at {}", "station"),
    "Buy": ("add equipment at {}", "station"),
    "Bring": ("bring machines to {}", "station"),
    "Set": ("resize {}", "buffer"),
}


class Brief:
    """Of a study that has a plan."""

    def __init__(self, study: Study) -> None:
        self._study, self._changes = study, changes_of(study)
        self._cost = sum(change.cost or 0 for change in self._changes)
        self.outcome = Outcome(study, self._cost)
        heads = (study.advised_run or {}).get("heads") or sum(place.operators for place in study.after)
        self._more_heads = heads - sum(place.operators for place in study.before)

    @property
    def advice(self) -> str:
        """What to do, in one sentence."""
        study, outcome = self._study, self.outcome
        if not (text := listed(list(self._steps()))):
            return "Change nothing."
        if broken := len(study.result.get("violations", ())):
            return f"Do not carry this plan out, as it breaks {counted(broken, 'rule')}. It would {text}."
        is_no_faster = outcome.before and outcome.after >= outcome.before * (1 - 1e-6)
        if is_no_faster and self._more_heads >= 0 and not study.absent:
            return f"On the floor, this gives no more output than the line as it stands. It would {text}."
        return f"{text[0].upper()}{text[1:]}."

    def _steps(self) -> Iterator[str]:
        study, run = self._study, self._study.advised_run
        if study.before and self._more_heads and not study.absent:
            yield f"{'add' if self._more_heads > 0 else 'free'} {counted(abs(self._more_heads), 'operator')}"
        for action, (words, noun) in _TO_DO.items():
            own = [change for change in self._changes if change.action == action]
            if len(own) == 1 and action in ("Move", "Share"):
                task, here, other = (
                    fitted(own[0].what, _WIDEST_NAME),
                    _name(own[0].station),
                    _name(own[0].other),
                )
                yield (
                    f"move {task} from {other} to {here}"
                    if action == "Move"
                    else f"share {task} between {other} and {here}"
                )
            elif own:
                things = {each.station if noun in ("station", "buffer") else each.what for each in own}
                yield words.format(counted(len(things), noun))
        if run and any(change.action == "Work by" for change in self._changes):
            yield f"work by the rule “{rule_named(run['rule']).title}”"
        if run and run.get("wip_limit"):
            yield f"keep at most {counted(run['wip_limit'], 'unit')} in the line"

    @property
    def cheaper(self) -> str:
        """The cheapest of the ways that are about as fast, if it saves much; else empty."""
        study = self._study
        near = ABOUT_AS_FAST * max(self.outcome.best or 0, target_of(study.request) or 0)
        ways = [
            (plan["cost"], plan["cycle_time"], plan["layout"] == "resequence" != study.request.get("layout"))
            for plan in study.result.get("cheaper", ())
        ]
        ways += [
            (design["cost"], design["simulated"]["cycle_time"]["mean"], False) for design in study.designs
        ]
        cost, time, reorders = min((way for way in ways if way[1] <= near), default=(self._cost, 0, False))
        if not cost <= FAR_CHEAPER * self._cost > 0:
            return ""
        how = "With the tasks reordered within their stations, a plan" if reorders else "Another plan"
        return f"{how} gives {figure(time)} {study.line.time_unit} a unit for {self.outcome.money(cost)}."

    @property
    def costs(self) -> dict[str, str]:
        """The parts of the cost, the largest first."""
        parts = defaultdict[str, float](float)
        for change in self._changes:
            if change.cost:
                parts[_PAID_FOR[change.action]] += change.cost
        return {
            label: self.outcome.money(parts[label]) for label in sorted(parts, key=lambda each: -parts[each])
        }

    @property
    def largest(self) -> list[tuple[str, str, str]]:
        """The station, the change and its cost: people first, and then the dearest."""
        changes = (
            each
            for each in self._changes
            if each.action != "Keep" and (each.topic, each.action) != (TASKS, "Learn")
        )
        ranked = sorted(
            changes, key=lambda each: (each.topic != STAFF, -(each.cost or 0), each.topic == FLOW)
        )
        return [self._row(change) for change in ranked[:_MOST_CHANGES]]

    def _row(self, change: Change) -> tuple[str, str, str]:
        other = (
            f" {'with' if change.action == 'Share' else 'from'} {_name(change.other)}" if change.other else ""
        )
        # The cost beside a buffer is that of all of its places, which would read as the price of the change.
        cost = self.outcome.money(change.cost) if change.cost and change.action != "Set" else ""
        return _name(change.station), f"{change.action} {fitted(change.what, _WIDEST_CHANGE)}{other}", cost

    @property
    def more_changes(self) -> int:
        """Those that `largest` leaves out."""
        return len(self._changes) - len(self.largest)

    @property
    def risk(self) -> str:
        """The one that matters most."""
        return fitted(in_words(next(risks_in(self._study, self.outcome)), self._study.line), _WIDEST_RISK)


def _name(station: str | None) -> str:
    return shortened(station_label(station), _WIDEST_NAME) if station else "Whole line"
