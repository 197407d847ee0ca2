"""What may keep a result from coming true on the floor, the gravest first."""

from collections.abc import Iterator

from lineshare.formats.takt import target_of
from lineshare.model.errors import name_some
from lineshare.model.wording import counted, station_label
from lineshare.reports.outcome import Outcome, whole_percent
from lineshare.reports.study import Json, Study
from lineshare.reports.wording import figure, percent

_LIKELY = 0.9


def risks_in(study: Study, outcome: Outcome) -> Iterator[str]:
    """At least one."""
    result, run = study.result, study.advised_run
    yield from result.get("violations", ())
    yield from filter(None, [result.get("risk")])
    if run and run["wip"] is None:
        yield "With these buffers, the units waiting in the line grow without end. Give the buffers a limit."
    yield from _on_the_demand(study, outcome)
    if run:
        yield from _in_a_run(study, run, outcome)
    slowest = [station_label(name) for names in (study.plan or {})["bottlenecks"] for name in names]
    yield f"The pace is set by {name_some(slowest, 4)}. Task times that vary there will cost output."


def _on_the_demand(study: Study, outcome: Outcome) -> Iterator[str]:
    target, unit = target_of(study.request), study.line.time_unit
    takt = f"the takt of {figure(target or 0)} {unit}"
    if study.result.get("target_confirmed") is False:
        yield f"The line runs so close to {takt} that the simulation cannot tell whether it keeps it."
    if target and outcome.after > target * (1 + 1e-4):
        yield f"At {figure(outcome.after)} {unit} a unit, the line does not keep {takt}."
    if (shift := study.result.get("shift")) and shift["chance"] < _LIKELY:
        yield (
            f"There is little time in hand: {whole_percent(1 - shift['chance'])} of the simulated shifts "
            f"fell short of {counted(shift['demand'], 'unit')}. Plan for overtime, or a faster line."
        )


def _in_a_run(study: Study, run: Json, outcome: Outcome) -> Iterator[str]:
    if study.moves_workers and (training := run.get("training")):
        yield (
            f"The figures hold only once people have learnt {counted(training['tasks'], 'task')} in all. "
            f"If each person's training is paid for, that costs {outcome.money(training['cost'])}."
        )
    if (worst := max(run["stations"], key=lambda station: station.get("down", 0))).get("down"):
        yield (
            f"Stops take {percent(round(worst['down'], 3))} of the time at {station_label(worst['id'])}. "
            "If they last longer than the line states, the buffers will not cover them."
        )
    cv = study.result["cv"]
    if cv and "cv" not in study.request and any(task.cv is None for task in study.line.tasks):
        yield f"Task times are assumed to vary by {percent(cv)}. More than that costs output."
    busiest = max(run["stations"], key=lambda station: station["busy"])
    name = station_label(busiest["id"])
    yield f"Any delay at {name} costs output: it is busy for {busiest['busy']:.0%} of the time."
