"""A job's request and result, with what every kind of report needs from them."""

import datetime
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from lineshare.design.engines.sweep import Sweep
from lineshare.design.posing import problem_of
from lineshare.formats.fields import as_id
from lineshare.formats.line import LineSchema
from lineshare.formats.schema import load
from lineshare.formats.solve import SolveRequestSchema
from lineshare.formats.solve_checks import goal_of
from lineshare.formats.takt import target_of
from lineshare.model.line import Line
from lineshare.reports.options import ReportOptions
from lineshare.reports.work import (
    Workplace,
    as_it_stands,
    countable_shares,
    shares_in,
    under_plan,
    with_shares,
    without_sharing,
)
from lineshare.simulation.rules import rule_named

Json = dict[str, Any]
_GOALS_ON_THE_FRONTIER = ("min_cycle_time", "min_cost", "max_profit")


class ChartPoint(NamedTuple):
    """A cost and the cycle time that it buys."""

    cost: float
    cycle_time: float


@dataclass(frozen=True)
class Study:
    """One job as a report sees it, from the JSON of its request and result."""

    kind: str
    request: Json
    result: Json
    stopped: bool = False
    """The job was cancelled, and the result is its best so far."""
    other_frontier: list[Json] | None = None
    """The frontier of another job on the same line."""
    date: datetime.date = field(default_factory=datetime.date.today)
    """The day of the result."""
    options: ReportOptions = field(default_factory=ReportOptions)

    @cached_property
    def line(self) -> Line:
        """The request's line, or the one that a fit gave."""
        line: Line = load(LineSchema, (self.result if self.kind == "fit" else self.request)["line"])
        return line

    @property
    def goal(self) -> str:
        """Of a request to solve."""
        return goal_of(self.request, self.line)

    @cached_property
    def absent(self) -> list[str]:
        """The workers who are out."""
        return [as_id(name) or "" for name in self.request.get("absent", ())]

    @property
    def title(self) -> str:
        """The line's name."""
        return self.line.name or "Line"

    @property
    def subject(self) -> str:
        """The scenario, or else the kind of job in a reader's word."""
        kinds = {"solve": "Plan", "simulate": "Simulation", "recommend": "Recommendation", "fit": "Fit"}
        return self.options.scenario or kinds[self.kind]

    @property
    def plan(self) -> Json | None:
        """The result's plan, if it has one."""
        return self.result.get("plan")

    def of_plan(self, name: str) -> list[Any]:
        """One of the plan's lists; empty if the chosen run has no use for it, or an old result lacks it."""
        return list(self.plan.get(name, ())) if self.plan and self.follows_plan else []

    @property
    def target(self) -> float | None:
        """The cycle time that was asked for, unless the plan's own would hide it in a chart."""
        target = target_of(self.request)
        return None if target and self.plan and math.isclose(target, self.plan["cycle_time"]) else target

    @cached_property
    def before(self) -> list[Workplace]:
        """The stations as the line stands, if it does. A simulation runs them without the absent."""
        plan = self.plan if self.follows_plan else None
        return as_it_stands(self.line, self.absent if self.runs else (), plan)

    @cached_property
    def planned(self) -> list[Workplace]:
        """Where the tasks are to be done: by the plan, unless the chosen run has no use for it."""
        if not (self.plan and self.follows_plan):
            return self.before if self.plan else []
        return under_plan(self.line, without_sharing(self.plan) if self.moves_workers else self.plan)

    @cached_property
    def after(self) -> list[Workplace]:
        """The same with the shares and loads that the chosen run gave."""
        return self._as_run(self.chosen_run)

    @cached_property
    def by_cards(self) -> list[Workplace]:
        """The same for those who follow the cards."""
        if self.plan and self.card_run is None:
            return under_plan(self.line, with_shares(countable_shares(self.planned), self.plan))
        return self._as_run(self.card_run)

    def _as_run(self, run: Json | None) -> list[Workplace]:
        if run and self.moves_workers:
            loads = {station["id"]: station.get("load") for station in run["stations"]}
            return [replace(place, worked=loads.get(place.id), model_loads={}) for place in self.planned]
        if run and self.plan and self.ran_plan:
            return under_plan(self.line, with_shares(shares_in(run, self.plan), self.plan))
        return self.planned

    @property
    def ran_plan(self) -> bool:
        """Whether there is a chosen run that kept and passed the plan's tasks."""
        return self.chosen_run is not None and rule_named(self.chosen_run["rule"]).follows_plan

    @cached_property
    def frontier(self) -> list[ChartPoint]:
        """The trade-offs of cost and cycle time, where they are known or quickly found."""
        if points := self.other_frontier or self.result.get("frontier"):
            return [ChartPoint(point["cost"], point["cycle_time"]) for point in points]
        if self.result.get("method") != "sweep" or self.goal not in _GOALS_ON_THE_FRONTIER:
            return []
        # The result holds one point of the sweep; the others cost next to nothing to find again.
        request = load(SolveRequestSchema, {key: own for key, own in self.request.items() if key != "board"})
        points_found = [] if request.needs_search else Sweep(problem_of(request)).points
        return [ChartPoint(point.cost, point.cycle_time) for point in points_found]

    @cached_property
    def runs(self) -> list[Json]:
        """A simulation's runs; for a recommendation, the line as it stands and the design."""
        if self.kind != "recommend":
            return list(self.result.get("runs", ()))
        return [run for run in (self.result["baseline"], self.result["simulated"]) if run]

    @property
    def equal_wip_runs(self) -> list[Json]:
        """The rules with buffers, held to the WIP of those without."""
        return list(self.result.get("equal_wip_runs", ()))

    @cached_property
    def chosen_run(self) -> Json | None:
        """The recommended run, or the fastest."""
        if self.kind == "recommend":
            return self.runs[-1]
        return min(self.runs, key=lambda run: run["cycle_time"]["mean"], default=None)

    def places_kept(self, station: str) -> int:
        """Those of the buffer after it that the line already has. No place moves to another buffer."""
        size, had = self.buffers[station] or 0, self.line.station_named(station).buffer
        return size if had is None else min(size, had)

    @cached_property
    def baseline_run(self) -> Json | None:
        """The line as it stands, with the chosen run's buffers if there is such a run."""
        if self.kind == "recommend" or self.chosen_run is None:
            return self.runs[0] if len(self.runs) > 1 else None
        sizes = self.chosen_run["buffers"]
        standing = [run for run in self.runs if rule_named(run["rule"]).is_baseline]
        found = max(standing, key=lambda run: run["buffers"] == sizes, default=None)
        return None if found is self.chosen_run else found or self.result.get("baseline")

    @cached_property
    def designs(self) -> list[Json]:
        """The recommended design among its alternatives, cheapest first."""
        if self.kind != "recommend":
            return []
        others = [design for design in self.result["alternatives"] if design["simulated"] != self.chosen_run]
        return sorted([self.result, *others], key=lambda design: design["cost"])

    def rule_title(self, run: Json) -> str:
        """A design that shares nothing is not the line as it stands, since its buffers may differ."""
        rule = rule_named(run["rule"])
        return (
            "No sharing" if rule.is_baseline and self.designs and run is not self.baseline_run else rule.title
        )

    @property
    def follows_plan(self) -> bool:
        """False if the chosen run has no use for the plan."""
        run = self.chosen_run
        return run is None or bool(self.line.unplaced(self.absent)) or rule_named(run["rule"]).follows_plan

    @property
    def moves_workers(self) -> bool:
        """Whether there is a chosen run in which workers left their stations."""
        return self.chosen_run is not None and rule_named(self.chosen_run["rule"]).movement is not None

    @cached_property
    def buffers(self) -> dict[str, int | None]:
        """The places after each station in the chosen run, if there is one and it has buffers."""
        run = self.chosen_run
        if run is None or not rule_named(run["rule"]).has_buffers:
            return {}
        return {station["id"]: size for station, size in zip(run["stations"], run["buffers"], strict=False)}

    @property
    def card_run(self) -> Json | None:
        """The chosen run, or the nearest to it that operators can follow."""
        return self.result.get("card_run") or self.chosen_run

    @property
    def advised_run(self) -> Json | None:
        """The one that the floor will see."""
        return self.chosen_run if self.request.get("decided_by") == "system" else self.card_run

    @property
    def pace_by_cards(self) -> float:
        """The cycle time that the cards give; without a simulation, with steady times and ample buffers."""
        if run := self.card_run:
            return float(run["cycle_time"]["mean"])
        if shift := self.result.get("shift"):
            return float(shift["cycle_time"])
        return max(place.load for place in self.by_cards)

    @property
    def is_simulated(self) -> bool:
        """Whether `pace_by_cards` is."""
        return bool(self.runs or self.result.get("shift"))
