"""Following units by their scans, which may be repeated, late, out of order or lost.

A unit's zone is the index of the station that it is at or waits for; past the last it has left the line.
It moves forward whatever the order of the scans, and back only for one that is later than all others. All
that is presumed of a lost scan follows from the times, so it holds if that scan was merely late.
"""

import json
from bisect import insort
from typing import NamedTuple

from lineshare.operating.design import MOST_AT_A_STATION, Design
from lineshare.operating.drift import note_output, note_share
from lineshare.operating.records import Records
from lineshare.operating.units import (
    NEVER,
    Event,
    Passage,
    Queue,
    Unit,
    Waiting,
    doer,
    is_passed,
    patience,
)

STEPS = {"start": 0, "finish": 1, "leave": 2}
_OVERTAKEN_PER_COLLEAGUE = 8
_SPARE = 3
"""Lost scans let a few units more come to a station unheard than it has room for."""
_OUTLASTED = 200
"""A unit that stays while so many more leave is not there, whatever its times say."""
_SCAN_AFTER_SCRAP_SECONDS = 2.0


class _Mover(NamedTuple):
    id: str
    unit: Unit


class Floor:
    """One step's view of a line."""

    def __init__(self, design: Design, records: Records) -> None:
        self.design, self.records = design, records
        self._leaving, self._end = STEPS[design.stamp], len(design.sites)

    def unit(self, unit_id: str) -> Unit:
        """Blank if it is unknown."""
        return self.records.get(f"unit:{unit_id}", Unit)

    def queue(self, index: int) -> Queue:
        """That of the station at this place."""
        return self.records.get(f"queue:{self.design.sites[index]['id']}", Queue)

    def zone(self, unit: Unit) -> int:
        """-1 if it has not been seen at any of the design's stations."""
        if unit.status in ("finished", "scrapped"):
            return self._end
        index = self.design.index.get(unit.station or "")
        return -1 if index is None else index + (unit.step >= self._leaving)

    def take(self, event: Event) -> None:
        """Learn from one event. To take it again changes nothing."""
        event = event._replace(event=event.event or self.design.stamp)
        self._keep(event)
        mover, index = _Mover(event.unit, self.unit(event.unit)), self.design.index.get(event.station)
        unit, is_scan = mover.unit, event.event in STEPS
        if index is not None and event.event != "done":
            queue = self.queue(index)
            queue.scans, queue.unheard, queue.is_quiet = queue.scans + 1, 0, False
        is_new = index == 0 and is_scan and self.comes_round(event.unit, event.time, event.event == "start")
        if event.time >= unit.lap_began:
            self.set_model(unit, event.model)
        if event.event == "done":
            self._note_done(unit, event)
        if index is None or (unit.status == "scrapped" and not is_new):
            return
        if STEPS.get(event.event or "", 0) >= self._leaving:
            self._note_leaving(unit, event, index)
        if event.time < unit.went_back or (event.time == unit.went_back and event.station != unit.station):
            return
        if event.event in ("scrap", "remove"):
            self._take_off(mover, event, index)
        else:
            self._sight(mover, event, index, is_new)

    def comes_round(self, unit_id: str, time: float, is_start: bool) -> bool:
        """Whether the id, at the first station at this time, is a new unit. If so, it begins afresh.

        Only a start can be told from a scan at the second station, since their clocks may differ a little.
        """
        unit = self.unit(unit_id)
        gone_on, at_first = unit.reached_second if is_start else unit.left_second, unit.at_first
        unit.at_first = max(at_first, time)
        if gone_on is None or time < gone_on or time <= at_first:
            return False
        is_further, zone = unit.seen > time, self.zone(unit)
        lacking = [] if is_further or zone == self._end else unit.owed
        if not is_further and zone < self._end:
            self._move(_Mover(unit_id, unit), self._end - 1, self._leaving, time, None)
        self.records.counts["floor_forgotten",] += bool(unit.owed)
        last_seen = gone_on if is_further else unit.seen
        carried = {task: _carried(own, last_seen, task in lacking) for task, own in unit.tasks.items()}
        unit.tasks = {task: passage for task, passage in carried.items() if passage}
        unit.model, unit.lap, unit.lap_began = None, unit.lap + 1, last_seen
        unit.reached_second = unit.left_second = None
        unit.came_round = time
        if unit.status == "scrapped":
            unit.status = "finished"
        if is_further:
            self._note_distance(unit, unit.seen)
            self._cross(unit, 0, zone, "seen")
        return True

    def set_model(self, unit: Unit, model: str | None) -> None:
        """If the unit has none yet."""
        if model is not None and unit.model is None:
            unit.model = model
            for task in unit.tasks:
                self._mark_skipped(unit, task)

    def passage(self, unit: Unit, task: str, upstream: int) -> Passage:
        """The unit has reached a task that this station shares."""
        if task not in unit.tasks:
            here, following = self.design.sites[upstream : upstream + 2]
            unit.tasks[task] = Passage(upstream=here["id"], downstream=following["id"])
            if self.design.confirm:
                unit.tasks[task]["confirm"] = True
            self._mark_skipped(unit, task)
        return unit.tasks[task]

    def _mark_skipped(self, unit: Unit, task: str) -> None:
        if unit.model in self.design.skipping.get(task, ()):
            unit.tasks[task]["is_skipped"] = True

    def _keep(self, event: Event) -> None:
        self.records.events.append(json.dumps(event[1:], separators=(",", ":")))

    def _note_leaving(self, unit: Unit, event: Event, index: int) -> None:
        """Decisions are kept as events `done`, so that a fit knows where the work was."""
        for task, passage in list(unit.tasks.items()):
            if not unit.is_on_this_lap(event.time, index):
                if passage.get("is_doubted") and index >= self.design.index.get(passage["downstream"], 0):
                    del unit.tasks[task]
            elif doer(passage) == event.station:
                if is_passed(passage):
                    passage["left_helper"] = "seen"
                if "done_at" not in passage:
                    self._keep(event._replace(event="done", task=task))

    def _note_done(self, unit: Unit, event: Event) -> None:
        task, index = event.task or "", self.design.index.get(event.station, 0)
        if not unit.is_on_this_lap(event.time, index) or task not in self.design.names:
            return
        if task not in unit.tasks:
            first = self.design.first_stations.get(task, event.station)
            unit.tasks[task] = Passage(upstream=first, downstream=event.station)
        passage = unit.tasks[task]
        # If both stations did it, the first counts.
        if event.time < passage.get("done_time", float("inf")):
            passage["done_at"], passage["done_time"] = event.station, event.time

    def _take_off(self, mover: _Mover, event: Event, index: int) -> None:
        unit = mover.unit
        has_left = unit.status == "finished" and unit.presumed is None
        if event.event == "remove" and (event.time < unit.seen or has_left):
            return
        self._leave_queue(mover)
        if unit.presumed is not None:
            self._take_back_presumptions(unit, index)
        unit.station, unit.step, unit.presumed, unit.seen = event.station, 0, None, max(unit.seen, event.time)
        if event.event == "scrap":
            unit.status, unit.reached_second = "scrapped", event.time
            unit.left_second = event.time + _SCAN_AFTER_SCRAP_SECONDS
        else:
            unit.status, unit.reached_second, unit.left_second = "removed", None, None

    def _sight(self, mover: _Mover, event: Event, index: int, is_new: bool) -> None:
        unit, step, time = mover.unit, STEPS.get(event.event or "", 0), event.time
        zone, target = self.zone(unit), index + (step >= self._leaving)
        # A `done` may be stamped when it is sent, so its time says little.
        is_scan = event.event in STEPS
        is_later = time >= unit.seen if is_new else is_scan and time > max(unit.seen, unit.presumed or NEVER)
        place, known = (target, index, step), (zone, self.design.index.get(unit.station or "", -1), unit.step)
        if is_later and (target < zone or unit.status == "removed"):
            self._leave_queue(mover)
            self._take_back_presumptions(unit, index)
            unit.went_back, unit.joined, unit.seen = time, NEVER, NEVER
            unit.status, unit.station, unit.step = "in_line", event.station, 0
        elif unit.status == "removed" or place < known or (place == known and unit.presumed is None):
            return
        if is_scan:
            self._sweep(mover, event, index)
        self._move(mover, index, step, time, event)

    def _sweep(self, mover: _Mover, event: Event, last: int) -> None:
        """Those who were ahead of the unit have left each station that it has reached."""
        unit, zone, ahead = mover.unit, self.zone(mover.unit), set[str]()
        for index in range(zone if zone >= 0 else last, last + 1):
            queue, site = self.queue(index), self.design.sites[index]
            joined = unit.joined if index == zone else unit.seen
            own = next((each for each in queue.units if each["unit"] == mover.id), None)
            begun = own.get("begun", event.time) if own else event.time if index == last else NEVER
            gone, is_before = [], own is not None
            for each in queue.units:
                if each is own:
                    is_before = False
                elif (
                    each["unit"] in ahead
                    or each["since"] < joined
                    or (each["since"] == joined and is_before)
                    or each.get("begun", begun) < begun
                ):
                    is_overtaken = index < last or STEPS[event.event or ""] >= self._leaving
                    each["overtaken"] = each.get("overtaken", 0) + is_overtaken
                    limit = (site["operators"] - 1) * (_OVERTAKEN_PER_COLLEAGUE + site["long_stop"])
                    if each["overtaken"] >= limit:
                        gone.append(each["unit"])
            ahead = set(gone)
            self._presume_gone(gone, index, event.time)

    def _presume_gone(self, unit_ids: list[str], index: int, time: float) -> None:
        self.records.prefetch(f"unit:{unit_id}" for unit_id in unit_ids)
        for unit_id in unit_ids:
            unit = self.unit(unit_id)
            # Its record may have been pushed off its shelf, or be from another design.
            unit.queue = unit.station = self.design.sites[index]["id"]
            unit.status, unit.step = "in_line", 0
            self._move(_Mover(unit_id, unit), index, self._leaving, time, None)

    def _move(self, mover: _Mover, index: int, step: int, time: float, scan: Event | None) -> None:
        """Forward to this step at this station. Without a `scan` of its own, that is presumed."""
        unit, zone, target = mover.unit, self.zone(mover.unit), index + (step >= self._leaving)
        self._cross(unit, max(zone, 0), target, "seen" if scan else "presumed")
        if target > zone:
            self._leave_queue(mover)
            unit.joined = time if scan and target > index else unit.seen
            for skipped in range(zone + 1 if zone >= 0 else index, index):
                self._note_unheard(skipped)
            if target == self._end:
                note_output(self.design, self.records, time)
        unit.station, unit.step = self.design.sites[index]["id"], step
        unit.status = "finished" if target == self._end else "in_line"
        if scan is None:
            unit.presumed = time
        elif scan.event != "done":
            unit.presumed, unit.seen = None, max(unit.seen, time)
        self._note_distance(unit, time)
        if target < self._end:
            self._join(
                mover, target, time, has_begun=target == index and scan is not None and scan.event != "done"
            )

    def _note_distance(self, unit: Unit, time: float) -> None:
        zone = self.zone(unit)
        has_left_second = zone >= min(2, self._end)
        if unit.reached_second is None and (has_left_second or self.design.index.get(unit.station or "")):
            unit.reached_second = time
        if unit.left_second is None and has_left_second:
            unit.left_second = time

    def _cross(self, unit: Unit, first: int, end: int, evidence: str) -> None:
        """What follows for its tasks as the unit leaves the stations from `first` up to `end`."""
        for index in range(first, end) if self.design.confirm and self.design.rule else ():
            if boundary := self.design.boundaries.get(self.design.sites[index]["id"]):
                for shared in boundary["tasks"]:
                    self.passage(unit, shared["id"], index)
        for task, passage in unit.tasks.items():
            if first <= self.design.index.get(passage["upstream"], -1) < end:
                passage.pop("is_borrowed", None)
                passage.pop("is_doubted", None)
            if first <= self.design.index.get(passage["downstream"], -1) < end and is_passed(passage):
                passage.setdefault("left_helper", evidence)
            if first <= self.design.index.get(passage["upstream"], -2) + 1 < end and doer(passage):
                note_share(self.design, self.records, task, passage)

    def _take_back_presumptions(self, unit: Unit, index: int) -> None:
        for passage in unit.tasks.values():
            is_ahead = self.design.index.get(passage["downstream"], -1) >= index
            if is_ahead and passage.get("left_helper") == "presumed":
                del passage["left_helper"]

    def _join(self, mover: _Mover, index: int, time: float, *, has_begun: bool) -> None:
        queue, site = self.queue(index), self.design.sites[index]
        own = next((each for each in queue.units if each["unit"] == mover.id), None)
        if own is None:
            own = Waiting(unit=mover.id, since=time, departures=queue.departures)
            insort(queue.units, own, key=lambda each: each["since"])
            if not has_begun:
                self._note_unheard(index)
        if has_begun:
            own.setdefault("begun", time)
        mover.unit.queue = site["id"]
        # The overflow stays on its own records, so that a dead scanner settles no task.
        room = min(site["room"] or MOST_AT_A_STATION, MOST_AT_A_STATION)
        recent = [each for each in queue.units if queue.departures - each["departures"] <= room + _OUTLASTED]
        queue.units = recent[-(room + _OUTLASTED) :]

    def _leave_queue(self, mover: _Mover) -> None:
        if mover.unit.queue in self.design.index:
            queue = self.queue(self.design.index[mover.unit.queue])
            queue.units = [each for each in queue.units if each["unit"] != mover.id]
            queue.departures += 1
        mover.unit.queue = None

    def _note_unheard(self, index: int) -> None:
        """Only where a rule looks, since other stations need have no scanner."""
        site = self.design.sites[index]
        boundary = self.design.boundaries.get(self.design.sites[index - 1]["id"]) if index else None
        if boundary and boundary["threshold"] is not None:
            queue, waits = self.queue(index), patience(site["operators"]) + site["long_stop"]
            queue.unheard += 1
            queue.is_quiet = queue.unheard > min(waits, (site["room"] or waits) + _SPARE)


def _carried(passage: Passage, last_seen: float, may_lack: bool) -> Passage | None:
    """What was said of a pallet's next unit before its first scan arrived; or what may still be owed."""
    pair = Passage(upstream=passage["upstream"], downstream=passage["downstream"])
    if may_lack and is_passed(passage):
        return pair | {
            "keep": False,
            "basis": "still_owed",
            "is_doubted": True,
            "confirm": passage.get("confirm", False),
        }
    if passage.get("done_time", NEVER) > last_seen:
        return pair | {"done_at": passage["done_at"], "done_time": passage["done_time"]}
    if not passage.get("asked_again"):
        return None
    keep = doer(passage) == passage["upstream"]
    return pair | {
        "keep": keep,
        "basis": "earlier_unit",
        "is_borrowed": True,
        "confirm": passage.get("confirm", False),
    }
