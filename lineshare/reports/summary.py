"""The finding in one sentence, the main figures, and what they rest on."""

from typing import NamedTuple

from lineshare.formats.takt import target_of
from lineshare.importing.captions import LIMITS
from lineshare.model import timing
from lineshare.model.errors import name_some
from lineshare.model.wording import counted
from lineshare.reports.labels import CHOICES, in_words
from lineshare.reports.study import Json, Study
from lineshare.reports.wording import amount, buffers, edits, figure, percent, sequence
from lineshare.simulation.rules import rule_named

_GOALS = {
    "min_cycle_time": "the shortest cycle time",
    "min_cost": "the least cost for a cycle time",
    "max_profit": "the most profit",
    "frontier": "every trade-off of cost and cycle time",
    "given_sharing": "the best use of given shared tasks",
    "min_stations": "the fewest stations for a cycle time",
    "min_operators": "the fewest operators for a cycle time",
    "given_plan": "the figures of a plan made by hand",
}
_STATUSES = {
    "optimal": "proven best",
    "feasible": "the best found before the search stopped; not proven best",
    "infeasible": "proven out of reach",
    "unknown": "the search stopped with neither a plan nor a proof",
}
_OPTIONS = (
    *("budget", "unit_margin", "horizon", "demand", "direction", "layout", "station_count"),
    *("buffer_cost", "max_buffer", "wip_limit", "takeover", "floaters", "rotation_units"),
    *("decided_by", "decide_at"),
)
_TIMES = ("horizon", *(name for name, caption in LIMITS.items() if caption.is_time))
_SETTINGS = {name: name.replace("_", " ").capitalize() for name in _OPTIONS} | {
    name: caption.header for name, caption in LIMITS.items()
}


class Figure(NamedTuple):
    """One of the main figures, with its value as the line stands; `is_part` shows it in percent."""

    label: str
    value: float
    before: float | None = None
    is_part: bool = False
    digits: int = 4


def cycle_times(study: Study) -> tuple[float | None, float | None]:
    """Before and after: simulated where there is a simulation."""
    if run := study.chosen_run:
        standing = study.baseline_run
        return standing["cycle_time"]["mean"] if standing else None, run["cycle_time"]["mean"]
    return study.result["baseline"]["cycle_time"], study.plan["cycle_time"] if study.plan else None


def headline(study: Study) -> str:
    """The finding in one sentence."""
    before, after = cycle_times(study)
    unit, target, run = study.line.time_unit, target_of(study.request), study.chosen_run
    if after is None:
        if study.result["status"] != "infeasible":
            return "The search stopped before it found a plan."
        return (
            f"A cycle time of {figure(target)} {unit} is out of reach."
            if target
            else "No plan meets the request."
        )
    reached = f"{figure(after)} {unit}"
    if study.result.get("target_met") is False:
        verdict = "not confirmed" if study.result.get("target_confirmed") is False else "not met"
        best = "the best design found" if study.designs else "the fastest run"
        return f"The target of {figure(target or 0)} {unit} is {verdict}: {best} reaches {reached}."
    if run is None and study.absent:
        usual = f", against {figure(before)} {unit} as the line stands" if before else ""
        return f"Without {name_some(study.absent, 6)} the line runs at {reached}{usual}."
    if run is None and study.goal == "min_operators":
        people = sum(place.operators for place in study.after)
        who = f"{counted(people, 'operator')} at {counted(len(study.after), 'station')}"
        return f"{who} {'reaches' if people == 1 else 'reach'} a cycle time of {reached}."
    if run is None and (before is None or len(study.after) != len(study.before)):
        count = len(study.after)
        return f"{count:,} {'station reaches' if count == 1 else 'stations reach'} a cycle time of {reached}."
    start = "In simulation, the" if run else "The"
    if before is None:
        return f"{start} line runs at a cycle time of {reached}."
    change = run["cycle_time_change"] if run else None
    if abs(before - after) <= 1e-6 * before or (change and change["low"] <= 0 <= change["high"]):
        return f"{start} cycle time stays at {'about ' if run else ''}{reached}."
    way, more = ("down", "more") if after < before else ("up", "less")
    gain = f"{percent(abs(before / after - 1))} {more} output{' in simulation' if run else ''}"
    heads, heads_before = ((each or {}).get("heads") for each in (run, study.baseline_run))
    if heads and heads_before and heads != heads_before:
        gain += f", with {heads:,} people instead of {heads_before:,}"
    return f"{gain}: cycle time {reached}, {way} from {figure(before)} {unit}."


def main_figures(study: Study) -> list[Figure]:
    """The figures at the top of a report."""
    before, after = cycle_times(study)
    line, plan, run = study.line, study.plan, study.chosen_run
    cycle_time = f"Cycle time ({line.time_unit})"
    if after is None or plan is None:
        known = {
            f"{cycle_time} as it stands": before,
            "Target": target_of(study.request),
            "Best reached": study.result.get("best_cycle_time"),
        }
        return [Figure(label, value) for label, value in known.items() if value is not None]
    figures = [
        Figure(cycle_time, after, before),
        Figure("Units per hour", line.units_per_hour(after), line.units_per_hour(before) if before else None),
    ]
    if run:
        if run["wip"]:
            standing = (study.baseline_run or {}).get("wip")
            figures.append(
                Figure("Units in the line", run["wip"]["mean"], standing and standing["mean"], digits=3)
            )
        if len({each.get("heads") for each in study.runs}) > 1:
            figures += _staff_figures(run, study.baseline_run)
        return [*figures, Figure("Cost", study.result["cost"] if study.designs else run["sharing_cost"])]
    efficiency = (
        timing.efficiency_of(line, [place.site for place in study.before], before) if before else None
    )
    figures += [
        Figure("Balance efficiency", plan["efficiency"], efficiency, True),
        Figure("Cost", plan["cost"]),
    ]
    if len(study.after) != len(study.before):
        figures.append(Figure("Stations", len(study.after), len(study.before) or None))
    heads, heads_before = (sum(place.operators for place in places) for places in (study.after, study.before))
    if study.goal == "min_operators" or heads != len(study.after) or heads_before != len(study.before):
        figures.append(Figure("Operators", heads, heads_before or None))
    return figures + ([Figure("Profit", plan["profit"])] if "profit" in plan else [])


def _staff_figures(run: Json, standing: Json | None) -> list[Figure]:
    before = (standing["heads"], standing["output_per_head"]["mean"]) if standing else (None, None)
    return [
        Figure("People", run["heads"], before[0]),
        Figure("Hourly per head", run["output_per_head"]["mean"], before[1]),
    ]


def notes(study: Study) -> list[str]:
    """What a reader must know before trusting the figures."""
    stopped = ["The job was stopped early; this is its best result up to then."] if study.stopped else []
    if study.result.get("status") == "feasible":
        bound = study.result["bound"]
        limit = "" if bound is None else f" No plan can beat {amount(bound)} {_bound_unit(study)}."
        stopped.append(f"This plan is the best found, and is not proven best.{limit}")
    broken = [f"Breaks a rule: {violation}" for violation in study.result.get("violations", ())]
    return [*stopped, *broken, *study.result["warnings"]]


def notes_in_words(study: Study) -> list[str]:
    """The same for paper."""
    return [in_words(note, study.line) for note in notes(study)]


def _bound_unit(study: Study) -> str:
    units = {
        "min_cost": "in cost",
        "max_profit": "in profit",
        "min_stations": "stations",
        "min_operators": "operators",
    }
    return units.get(study.goal, study.line.time_unit)


def basis(study: Study) -> dict[str, str]:
    """The settings and assumptions behind the result, by label."""
    line, request, result = study.line, study.request, study.result
    facts = {
        "Line": f"{len(line.tasks):,} tasks, {figure(line.total_time)} {line.time_unit} of work per unit"
    }
    if study.kind == "solve":
        facts["Goal"] = _GOALS[study.goal]
        facts["Result"] = f"{_STATUSES[result['status']]} (method: {result['method']})"
        if study.goal == "given_plan":
            broken = len(result.get("violations", ()))
            facts["Result"] = f"Checked: it breaks {counted(broken, 'rule') if broken else 'no rule'}"
        facts["Assumes"] = "mean task times and ample buffers; a simulation shows what variation takes away"
    if (target := target_of(request)) is not None:
        facts["Target"] = f"{figure(target)} {line.time_unit}"
    for name, header in _SETTINGS.items():
        if (value := request.get(name)) is not None:
            facts[header] = value if isinstance(value, str) else amount(value)
    if study.absent:
        facts["Absent"] = ", ".join(study.absent)
    if line.planned_efficiency != 1:
        facts["Planned efficiency"] = (
            f"{percent(line.planned_efficiency)}, which is in every time and load here"
        )
    if request.get("closed_stations"):
        facts["Closed stations"] = ", ".join(map(str, request["closed_stations"]))
    if request.get("edits"):
        facts["Edits by hand"] = edits(request["edits"])
    if line.models:
        facts["Models"] = ", ".join(f"{model} {percent(part)}" for model, part in line.mix.items())
    if study.chosen_run and line.models:
        facts["Sequence"] = sequence(request.get("sequence", "level"))
    if study.chosen_run:
        facts |= _simulation_basis(result, study.chosen_run)
    if all(task.share_cost is None for task in line.tasks):
        facts["Cost"] = f"the line gives no share costs, so a task costs its time in {line.time_unit}"
    return facts


def basis_in_words(study: Study) -> dict[str, str]:
    """The same for paper. Programs read `basis` in the sheet Summary, so its values stay as they are."""
    facts = basis(study)
    for name, header in _SETTINGS.items():
        if header in facts:
            unit = f" {study.line.time_unit}" if name in _TIMES else ""
            facts[header] = CHOICES.get(name, {}).get(facts[header], facts[header] + unit)
    if "Result" in facts:
        facts["Result"] = facts["Result"].replace("_", " ")
    if study.chosen_run:
        spread = f"varying by {percent(study.result['cv'])} unless a task has its own spread"
        facts["Task times"] = f"{study.result['distribution']}, {spread}"
    return facts


def _simulation_basis(result: Json, run: Json) -> dict[str, str]:
    rule = rule_named(run["rule"])
    return {
        "Rule": f"{rule.title}: {rule.summary}",
        "Buffers": buffers(run),
        "Task times": f"{result['distribution']}, cv {figure(result['cv'])} unless a task has its own",
        "Simulated": f"{result['replications']:,} × {result['units']:,} units, "
        f"each after {result['warmup']:,} to warm up; seed {result['seed']}",
    }
