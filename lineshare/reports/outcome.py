"""The few figures that a decision rests on: output, the chance of making the demand, cost and payback."""

from math import inf
from typing import NamedTuple

from lineshare.model.wording import counted
from lineshare.reports import summary
from lineshare.reports.study import Study
from lineshare.reports.wording import amount, figure

_LONGEST_SHIFT_HOURS = 12
_FEW_UNITS = 50


class Tile(NamedTuple):
    """One of those figures."""

    label: str
    value: str
    remark: str


class Outcome:
    """What the floor will see of a study's plan, which is simulated wherever the result allows."""

    def __init__(self, study: Study, cost: float) -> None:
        self._study, self._cost, line, run = study, cost, study.line, study.advised_run
        self._horizon = study.request.get("horizon") or line.usual_shift
        self._hours = 1 / line.units_per_hour(self._horizon)
        self._is_shift = self._hours <= _LONGEST_SHIFT_HOURS
        self._shift = study.result.get("shift")
        self.before, self.best = summary.cycle_times(study)
        self.after: float = run["cycle_time"]["mean"] if run else study.pace_by_cards
        if self._shift and not run:
            self.before = self._shift.get("cycle_time_before")
        self._has_prices = _has_prices(study)
        self._cost_before = study.request.get("buffer_cost", 0) * sum(map(study.places_kept, study.buffers))

    @property
    def tiles(self) -> list[Tile]:
        """In the order in which they are asked for."""
        return [self._output(), self._chance(), self._total(), self._payback()]

    @property
    def basis(self) -> str:
        """What the figures hold for."""
        study = self._study
        pace = f"{figure(self.after)} {study.line.time_unit} a unit"
        if self._shift and not study.runs:
            return (
                "The plan's cycle time is for steady task times and ample buffers. The units are from "
                f"simulated shifts by the station cards, with the line's buffers and varying times: {pace}."
            )
        text = "The units are from a simulation."
        if not study.runs:
            text = "The units are the most to expect, with steady task times and ample buffers."
        is_simpler = self.best and figure(self.after, 3) != figure(self.best, 3)
        return text + (
            f" They are by the station cards, whose simpler rule gives {pace}." if is_simpler else ""
        )

    def money(self, cost: float) -> str:
        """With its unit, where one is known."""
        unit = self._study.options.currency if self._has_prices else "points"
        return f"{amount(cost)} {unit}" if unit else amount(cost)

    def _units(self, cycle_time: float) -> float:
        """Whole ones, unless they are few."""
        count = self._horizon / cycle_time
        return round(count) if count >= _FEW_UNITS else float(f"{count:.3g}")

    def _output(self) -> Tile:
        span = f"per shift of {figure(self._hours)} h" if self._is_shift else f"in {figure(self._hours)} h"
        remark = f"{figure(self._units(self.before), 12)} as the line stands" if self.before else ""
        return Tile(f"Units {span}", figure(self._units(self.after), 12), remark)

    def _chance(self) -> Tile:
        if not self._shift:
            lacks = (
                "simulate the plan"
                if self._study.request.get("demand")
                else "give a demand and a working time"
            )
            return Tile("Chance of making the demand", "–", f"To see it, {lacks}")
        made, count = self._shift["chance"], self._shift["simulated"]
        runs = counted(count, "simulated shift" if self._is_shift else "simulated period")
        label = f"Chance of making {counted(self._shift['demand'], 'unit')}"
        return Tile(label, whole_percent(made), f"{round(made * count):,} of {runs}")

    def _total(self) -> Tile:
        remark = "Once" if self._study.options.currency else "Once, in the currency of the line's prices"
        if not self._has_prices:
            remark = f"A task without a price counts 1 for each {self._study.line.time_unit} of its time"
        elif self._cost_before:
            remark = f"{self.money(self._cost_before)} of it for buffer places that are there already"
        return Tile("Cost", self.money(self._cost), remark)

    def _payback(self) -> Tile:
        request, outlay = self._study.request, self._cost - self._cost_before
        margin = self._study.options.margin or request.get("unit_margin")
        if outlay <= 0 or not self.before:
            return Tile(
                "Payback", "–", "There is nothing to pay back" if outlay <= 0 else "There is no line before"
            )
        if not (margin and self._has_prices):
            return Tile(
                "Payback",
                "–",
                f"To see it, give {'the margin per unit' if self._has_prices else 'each task a price'}",
            )
        wanted = request.get("demand") or inf
        more = min(wanted, self._units(self.after)) - min(wanted, self._units(self.before))
        if more <= 1e-6:
            return Tile("Payback", "Never", "No more units are sold")
        periods, basis = outlay / (margin * more), f"{_of(more, 'more unit')} at {self.money(margin)} each"
        basis += ", per shift" * self._is_shift + ", up to the demand" * (self._units(self.after) > wanted)
        basis += f", against {self.money(outlay)} to spend" * bool(self._cost_before)
        if self._is_shift:
            return Tile("Payback", _of(periods, "shift"), basis)
        return Tile("Payback", _of(periods * self._hours, "working hour"), basis)


def whole_percent(part: float) -> str:
    """A chance that is neither nil nor certain never reads as such."""
    return f"{min(99, max(1, round(100 * part)))}%" if 0 < part < 1 else f"{part:.0%}"


def _of(count: float, noun: str) -> str:
    return f"{(shown := figure(count, 2))} {noun}{'' if shown == '1' else 's'}"


def _has_prices(study: Study) -> bool:
    """False if the cost holds a task's time, which stands in for a missing price."""
    if study.moves_workers:
        return all(task.share_cost is not None for task in study.line.tasks)
    return not any(
        piece.task.share_cost is None
        and (piece.change == "shared" or (piece.change == "moved" and piece.task.move_cost is None))
        for place in study.planned
        for piece in place.pieces
    )
