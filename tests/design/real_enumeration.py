"""Every plan of a small real line, worked out from its JSON by the manual's definitions alone."""

import random
from itertools import permutations, product
from math import inf, prod
from typing import NamedTuple


class Option(NamedTuple):
    cost: float
    cycle_time: float
    stations: int
    operators: int


class Rules:
    def __init__(self, request, station_count=None):
        self.request, self.line = request, request["line"]
        self.tasks, self.position = (
            self.line["tasks"],
            {s["id"]: n for n, s in enumerate(self.line["stations"])},
        )
        self.edits = {edit["task"]: edit for edit in request.get("edits", ())}
        own = [s for s in self.line["stations"] if s["id"] not in request.get("closed_stations", ())]
        added = [{"id": f"new{number}"} for number in range(9)]
        self.stations = [*own, *added][: station_count or request.get("station_count", len(own))]
        total = sum(model["demand"] for model in self.line.get("models", ()))
        self.mix = {model["id"]: model["demand"] / total for model in self.line.get("models", ())} or {
            None: 1
        }

    def options(self):
        count = len(self.stations)
        spans = [(first, last) for first in range(count) for last in (first, first + 1) if last < count]
        staffs = list(self.staffs())
        for placed in product(
            *([span for span in spans if self.may_take(task, span)] for task in self.tasks)
        ):
            if self.is_orderly(placed) and (cost := self.cost(placed)) is not None:
                for staff in staffs:
                    if (cycle_time := self.least_cycle_time(placed, staff)) < inf:
                        yield Option(cost, cycle_time, count, sum(operators for operators, _ in staff))

    def staffs(self):
        if workers := self.line.get("workers"):
            tied = {worker.get("station"): worker for worker in workers}
            for order in permutations(workers, len(self.stations)):
                if all(
                    worker is tied[s["id"]] if s["id"] in tied else "station" not in worker
                    for s, worker in zip(self.stations, order, strict=True)
                ):
                    yield [(1, worker) for worker in order]
        elif "operator_count" in self.request or self.request.get("goal") == "min_operators":
            most = self.request.get("operator_count", inf)
            for counts in product(*(range(1, s.get("max_operators", 4) + 1) for s in self.stations)):
                if sum(counts) <= most:
                    yield [(count, {}) for count in counts]
        else:
            yield [(station.get("operators", 1), {}) for station in self.stations]

    def may_take(self, task, span):
        ids = {self.stations[index]["id"] for index in span}
        if not ids <= set(task.get("allowed_stations", ids)) or (
            len(ids) > 1 and task.get("shareable") is False
        ):
            return False
        if "station" in (edit := self.edits.get(task["id"], {})):
            return self.stations[span[0]]["id"] == edit["station"] and span[1] - span[0] == ("share" in edit)
        is_free = self.request["layout"] == "rebalance"
        if task.get("pinned") or (task.get("shareable") is False and not is_free):
            return ids == {task["station"]}
        if is_free:
            return True
        home = self.position[task["station"]]
        return home - (self.request.get("direction") == "both") <= span[0] and span[1] <= home + 1

    def is_orderly(self, placed):
        at = {task["id"]: span for task, span in zip(self.tasks, placed, strict=True)}
        shared = [span for span in placed if span[0] != span[1]]
        return (
            (self.request["layout"] != "keep" or list(placed) == sorted(placed))
            and all(at[edit["after"]] <= at[task] for task, edit in self.edits.items() if "after" in edit)
            and len(set(shared)) == len(shared) <= self.request.get("max_shared_tasks", inf)
            and all(
                at[other] <= at[task["id"]] for task in self.tasks for other in task.get("predecessors", ())
            )
            and all(
                len({s for task in group for s in at[task]}) == 1 for group in self.line.get("together", ())
            )
            and all(
                len({s for task in group for s in at[task]}) == sum(len(set(at[task])) for task in group)
                for group in self.line.get("apart", ())
            )
        )

    def cost(self, placed):
        total, prices = 0, {kind["id"]: kind["cost"] for kind in self.line.get("equipment", ())}
        for task, (first, last) in zip(self.tasks, placed, strict=True):
            share_cost = task.get("share_cost", self.mean(task))
            if first != last:
                total += share_cost
            elif task.get("station", self.stations[first]["id"]) != self.stations[first]["id"]:
                total += min(share_cost, task.get("move_cost", inf))
        for index, station in enumerate(self.stations):
            needed = {
                k
                for task, span in zip(self.tasks, placed, strict=True)
                if index in span
                for k in task.get("needs", ())
            }
            has = {
                k
                for task in self.tasks
                if task.get("station") == station["id"]
                for k in task.get("needs", ())
            }
            lacking = [prices.get(kind, 0) for kind in needed - has - set(station.get("equipment", ()))]
            if None in lacking or len(needed) > self.request.get("max_equipment", inf):
                return None
            total += sum(lacking)
        return total

    def mean(self, task):
        return sum(part * self.base_time(task, model) for model, part in self.mix.items())

    def base_time(self, task, model):
        return task.get("model_times", {}).get(model, task["time"])

    def loads(self, task, span, index, staff):
        """What the whole task would add to the station's load: in the mean, for each model, and in strain."""
        station, (operators, worker) = self.stations[index], staff[index]
        own = worker.get("times", {}).get(task["id"], self.mean(task) / worker.get("speed", 1))
        if own is None:
            return None
        times = [own * self.base_time(task, model) / self.mean(task) for model in self.mix]
        if span[0] != span[1] and index == self.helper(task, span):
            factor = task.get("away_factor", self.line.get("away_factor", 1))
            handover = task.get("handover_time", self.line.get("handover_time", 0))
            times = [time * factor + handover if time else 0 for time in times]
        times = [time * self.stretch(station) / operators for time in times]
        mean = sum(time * part for time, part in zip(times, self.mix.values(), strict=True))
        return [mean, *times, task.get("strain", 0) / operators]

    def stretch(self, station):
        availability = station["mtbf"] / (station["mtbf"] + station["mttr"]) if "mtbf" in station else 1
        onward = self.line["stations"][self.position.get(station["id"], 99) :]
        handled = prod(1 / (1 - each.get("scrap_rate", 0)) for each in onward)
        return handled / (1 - station.get("rework_rate", 0)) / station.get("speed", 1) / availability

    def helper(self, task, span):
        if "station" not in task:
            return span[1]
        home = self.position[task["station"]]
        return max(
            span[::-1], key=lambda index: abs(self.position.get(self.stations[index]["id"], 99) - home)
        )

    def least_cycle_time(self, placed, staff):
        nothing = [0] * (len(self.mix) + 2)
        whole, entering, leaving = ([nothing] * len(self.stations) for _ in range(3))
        for index, (station, (operators, _)) in enumerate(zip(self.stations, staff, strict=True)):
            handling = station.get("handling_time", 0) * self.stretch(station) / operators
            whole[index] = [handling] * (len(self.mix) + 1) + [0]
        for task, span in zip(self.tasks, placed, strict=True):
            for index in set(span):
                if (loads := self.loads(task, span, index, staff)) is None:
                    return inf
                part = whole if span[0] == span[1] else leaving if index == span[0] else entering
                part[index] = [a + b for a, b in zip(part[index], loads, strict=True)]
        model_limit, ranges = self.request.get("max_model_load", inf), [(0, 1)] * len(self.stations)
        for task, (first, last) in zip(self.tasks, placed, strict=True):
            if first != last:
                is_quicker = task.get("away_factor", self.line.get("away_factor", 1)) < 1
                least = max(self.request.get("min_share", 0), 0.01 * is_quicker)
                share = self.edits.get(task["id"], {}).get("share")
                ranges[first] = (max(least, share or 0), min(1 - least, share or 1))

        def is_met(cycle_time):
            passed = 0
            for own, before, after, (least, most) in zip(whole, entering, leaving, ranges, strict=True):
                limits = [cycle_time] + [model_limit * (1 + 1e-12)] * len(self.mix)
                limits.append(self.request.get("max_strain", inf) * (1 + 1e-12))
                rooms = [limit - a - passed * b for limit, a, b in zip(limits, own, before, strict=True)]
                kept = min([most] + [room / time for room, time in zip(rooms, after, strict=True) if time])
                if min(rooms) < 0 or kept < least:
                    return False
                passed = 1 - kept
            return True

        low, high = 0, 1e4
        if not is_met(high):
            return inf
        for _ in range(52):
            low, high = (low, (low + high) / 2) if is_met((low + high) / 2) else ((low + high) / 2, high)
        return high


def frontier_of(options):
    points = []
    for cost, cycle_time in sorted((round(option.cost, 9), option.cycle_time) for option in options):
        if not points or cycle_time < points[-1][1] * (1 - 1e-8):
            points.append((cost, cycle_time))
    return points


def random_request(seed, layouts=("keep", "resequence", "rebalance")):
    """Five tasks on three stations, with each feature at random."""
    rng = random.Random(seed)
    station_ids, task_ids, layout = ["S1", "S2", "S3"], list("ABCDE"), rng.choice(layouts)

    def maybe(chance, **fields):
        return fields if rng.random() < chance else {}

    has_models, has_workers, is_rebalanced = rng.random() < 0.4, rng.random() < 0.3, layout == "rebalance"
    tasks = [
        {
            "id": name,
            "time": rng.choice([rng.randint(2, 20), round(rng.uniform(2, 20), 1)]),
            **(
                maybe(0.9 if is_rebalanced else 1, station=home)
                and {"station": home, **maybe(0.07, pinned=True)}
            ),
            "predecessors": [other for other in task_ids[:number] if rng.random() < 0.4],
            **maybe(0.8, share_cost=rng.randint(0, 12)),
            **maybe(0.5, move_cost=rng.randint(0, 6)),
            **maybe(0.07, shareable=False),
            **maybe(0.4 * has_models, model_times={"x": rng.choice([0, 9, 30])}),
            **maybe(0.35, needs=rng.sample(["drill", "press", "jig"], rng.randint(1, 2))),
            **maybe(0.1, allowed_stations=rng.sample(station_ids, 2)),
            **maybe(0.08, away_factor=rng.choice([0.8, 1, 1.5])),
            **maybe(0.08, handover_time=rng.choice([0, 2])),
        }
        for number, (name, home) in enumerate(
            zip(task_ids, sorted(rng.choices(station_ids, k=5)), strict=True)
        )
    ]
    stations = [
        {
            "id": name,
            "max_operators": rng.randint(1, 3),
            **maybe(0.2, speed=rng.choice([0.8, 1.25])),
            **maybe(0.2 * (not has_workers), operators=2),
            **maybe(0.2, mtbf=900, mttr=100),
            **maybe(0.2, equipment=["press"]),
        }
        for name in station_ids
    ]
    workers = [
        {
            "id": f"W{name}",
            **maybe(0.4, station=name),
            **maybe(0.4, speed=rng.choice([0.8, 1.2])),
            "times": {
                task: rng.choice([3, 11, 17.5, None if name != "S2" else 5])
                for task in rng.sample(task_ids, 2)
            },
        }
        for name in station_ids
    ]
    first, second, third, fourth = rng.sample(task_ids, 4)
    line = {
        "tasks": tasks,
        "stations": stations,
        **maybe(has_models, models=[{"id": "x", "demand": 1}, {"id": "y", "demand": 3}]),
        **maybe(has_workers, workers=workers),
        **maybe(0.4, away_factor=1.2, handover_time=rng.choice([0, 1])),
        **maybe(0.4, equipment=[{"id": "drill", "cost": 5}, {"id": "press", "cost": rng.choice([2, None])}]),
        **maybe(0.2, together=[[first, second]]),
        **maybe(0.3, apart=[[rng.choice([first, third]), fourth]]),
    }
    return {
        "line": line,
        "layout": layout,
        **maybe(0.6 * (not is_rebalanced), direction="both"),
        **maybe(0.6 * has_models, max_model_load=rng.choice([25, 32, 45])),
        **maybe(0.15, max_equipment=2),
        **maybe(0.3, min_share=rng.choice([0.1, 0.3])),
        **maybe(0.15, max_shared_tasks=rng.randint(0, 1)),
        **maybe(0.25 * (not has_workers), operator_count=rng.randint(3, 5)),
        **maybe(0.3 * is_rebalanced, closed_stations=[rng.choice(station_ids)]),
    }


def with_strain(seed):
    """A random request with a limit on strain, which mostly binds."""
    rng, request = random.Random(seed), random_request(seed)
    for task in request["line"]["tasks"]:
        task["strain"] = rng.choice([0, 2, 5, 7.5])
    return request | {
        "max_strain": max(
            1, sum(task["strain"] for task in request["line"]["tasks"]) * rng.uniform(0.35, 0.6)
        )
    }


def with_losses(seed):
    """A random request with handling, travel, rework and scrap. Every third line has nothing else."""
    rng, request = random.Random(seed), random_request(seed)
    if seed % 3 == 0:
        tasks = [
            {"id": t["id"], "time": t["time"], "station": f"S{1 + n // 2}"}
            for n, t in enumerate(request["line"]["tasks"])
        ]
        request = {
            "line": {"tasks": tasks, "stations": [{"id": f"S{n}"} for n in (1, 2, 3)]},
            "layout": "keep",
        }
    for station in request["line"]["stations"]:
        choices = {
            "handling_time": (0, 1.5, 6),
            "transfer_time": (0, 4),
            "rework_rate": (0, 0.2),
            "scrap_rate": (0, 0.1),
        }
        station |= {name: rng.choice(values) for name, values in choices.items()}
    return request
