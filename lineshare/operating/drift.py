"""The floor's latest output and shares, against the prediction."""

from bisect import insort
from dataclasses import dataclass, field
from itertools import pairwise
from math import sqrt
from typing import Any

from lineshare.model.line import SECONDS_PER_UNIT
from lineshare.model.wording import amount
from lineshare.operating.design import Design
from lineshare.operating.records import Record, Records
from lineshare.operating.units import Passage, is_passed

_WINDOW, _LEAST_UNITS = 400, 150
_STANDARD_ERRORS = 4
"""So many, because the figures are looked at after every unit."""
_OUTPUT_TOLERANCE, _SHARE_TOLERANCE = 0.05, 0.15
_PAUSE_CYCLES = 10


@dataclass
class Output(Record):
    """The good units off the end of the line, under this design."""

    units: int = 0
    began: float | None = None
    times: list[float] = field(default_factory=list)
    """Of the latest."""

    def cycle_time(self, design: Design) -> tuple[float | None, int]:
        """In the line's time unit and without pauses, and the units that it is the mean of."""
        seconds, sites = SECONDS_PER_UNIT[design.time_unit], design.sites
        longest = max(site["operators"] * _PAUSE_CYCLES + site["long_stop"] for site in sites)
        gaps = sorted((later - earlier) / seconds for earlier, later in pairwise(self.times))
        if not gaps:
            return None, 0
        # A floor that is far slower than its model must not pass for one long pause.
        pause = longest * max(design.cycle_time, gaps[len(gaps) // 2])
        running = [gap for gap in gaps if gap <= pause]
        return sum(running) / len(running), len(running)


@dataclass
class Share(Record):
    """K or P for each of the latest units that have been through both stations."""

    letters: str = ""

    @property
    def kept(self) -> float | None:
        """The part of them for which the task was kept."""
        return self.letters.count("K") / len(self.letters) if self.letters else None


@dataclass
class Drift(Record):
    """How the floor differs from the model."""

    findings: dict[str, str] = field(default_factory=dict)
    """A sentence for each figure, under its record's name."""

    @property
    def shelf(self) -> str:
        """For the metrics."""
        return "drifting" if self.findings else ""


def note_output(design: Design, records: Records, time: float) -> None:
    """A unit has come off the line."""
    output = records.get("output", Output)
    output.units, output.began = output.units + 1, min(output.began or time, time)
    insort(output.times, round(time, 3))
    del output.times[: -(_WINDOW + 1)]
    observed, count = output.cycle_time(design)
    if design.rule and observed is not None and count >= _LEAST_UNITS:
        predicted, unit = design.cycle_time, design.time_unit
        allowed = max(_OUTPUT_TOLERANCE * predicted, _STANDARD_ERRORS * design.spread / sqrt(count))
        sentence = (
            f"The cycle time is {amount(float(f'{observed:.3g}'))} {unit}, "
            f"and the model says {amount(float(f'{predicted:.3g}'))} {unit}."
        )
        _judge(design, records, "output", abs(observed - predicted) / allowed, sentence)


def note_share(design: Design, records: Records, task: str, passage: Passage) -> None:
    """A unit has left the two stations that share the task."""
    boundary = design.boundaries.get(passage["upstream"]) if design.rule else None
    for shared in boundary["tasks"] if boundary else ():
        if shared["id"] == task:
            share = records.get(f"share:{task}", Share)
            share.letters = (share.letters + "KP"[is_passed(passage)])[-_WINDOW:]
            if (count := len(share.letters)) >= _LEAST_UNITS and (kept := share.kept) is not None:
                allowed = max(_SHARE_TOLERANCE, _STANDARD_ERRORS * 0.5 / sqrt(count))
                sentence = (
                    f"{passage['upstream']} keeps task {task} for {kept:.0%} of the units, "
                    f"and the model says {shared['share']:.0%}."
                )
                _judge(design, records, f"share:{task}", abs(kept - shared["share"]) / allowed, sentence)


def _judge(design: Design, records: Records, figure: str, distance: float, sentence: str) -> None:
    """A drift begins at a distance of 1 and ends at half of that, so that it is not told over and over."""
    findings = records.get("drift", Drift).findings
    if distance > 1 and not findings:
        data: dict[str, Any] = {"version": design.version, "findings": [sentence]}
        records.notice = {"type": "line.drifted", "data": data}
    if distance > (0.5 if figure in findings else 1):
        findings[figure] = sentence
    else:
        findings.pop(figure, None)
