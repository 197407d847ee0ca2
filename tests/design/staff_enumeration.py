"""Every plan of a small line with machines and crews, worked out from its JSON by the manual alone."""

import random
from collections import Counter
from itertools import product
from math import ceil, inf

from tests.design.real_enumeration import Rules


class Staffing:
    """The ways to staff the line. Each is a list of stations, with a list of people for each."""

    def __init__(self, request):
        self.request, self.line = request, request["line"]
        self.workers, self.stations = self.line.get("workers", []), self.line.get("stations", [])
        self.present = [w for w in self.workers if w["id"] not in request.get("absent", ())]
        self.chooses = request.get("goal") == "min_operators" or "operator_count" in request
        posts = {s["id"]: 1 if self.chooses else self.usual(s) for s in self.stations}
        open_posts = sum(max(0, count - len(self.tied(name))) for name, count in posts.items())
        movable = [w for w in self.present if "absent" in request or "station" not in w]
        self.is_short = bool(self.workers) and open_posts > len(movable)

    def tied(self, name):
        return [] if "absent" in self.request else [w for w in self.workers if w.get("station") == name]

    def usual(self, station):
        return max(station.get("operators", 1), sum(w.get("station") == station["id"] for w in self.workers))

    def sizes(self, station):
        usual, stated = self.usual(station), station.get("max_operators", self.request.get("max_operators"))
        may_grow = len(self.present) > sum(map(self.usual, self.stations)) and "operators" not in station
        if self.is_short:
            return range((stated or usual) + 1)
        if self.chooses:
            return range(1, (stated or 4) + 1)
        if "absent" in self.request:
            return range(1, (stated or (9 if may_grow else usual)) + 1)
        return range(usual, (max(usual, stated or 9) if may_grow else usual) + 1)

    def staffs(self):
        if not self.stations:
            yield from self._without_stations()
            return
        for crews in self._crews(self.stations, list(map(self.sizes, self.stations))):
            yield [(station, crew) for station, crew in zip(self.stations, crews, strict=True) if crew]

    def _without_stations(self):
        longest = max(task["time"] for task in self.line["tasks"]) / self.line.get("planned_efficiency", 1)
        most = self.request.get("max_operators", ceil(longest / self.request["cycle_time"]))
        for count in range(1, (len(self.present) or 2 * len(self.line["tasks"])) + 1):
            stations = [{"id": f"new{number}"} for number in range(count)]
            for crews in self._crews(stations, [range(1, most + 1)] * count):
                yield list(zip(stations, crews, strict=True))

    def _crews(self, stations, sizes):
        most = self.request.get("operator_count", inf)
        if not self.workers:
            yield from ([[{}] * n for n in counts] for counts in product(*sizes) if sum(counts) <= most)
            return
        names = [station["id"] for station in stations]
        choices = [
            [*names, None]
            if "absent" in self.request or "station" not in w
            else [w["station"], *[None] * self.chooses]
            for w in self.present
        ]
        for posts in product(*choices):
            crews = [[w for w, post in zip(self.present, posts, strict=True) if post == n] for n in names]
            fits = all(len(crew) in size for crew, size in zip(crews, sizes, strict=True))
            if fits and 0 < sum(map(len, crews)) <= most:
                yield crews


class StaffedRules(Rules):
    """The plans of one staff."""

    def __init__(self, staffing, staff):
        stations = [station for station, _ in staff]
        super().__init__(staffing.request | {"line": {"stations": stations} | staffing.line})
        self.staffing, self.stations, self.crews = staffing, stations, [crew for _, crew in staff]

    def may_take(self, task, span):
        places = [self.position[self.stations[index]["id"]] for index in span]
        is_free = self.request.get("layout", "rebalance") == "rebalance"
        if not is_free and not task.get("pinned") and task.get("shareable", True):
            home, ids = self.position[task["station"]], {self.stations[index]["id"] for index in span}
            is_near = home - (self.request.get("direction") == "both") <= places[0] and places[1] <= home + 1
            return is_near and ids <= set(task.get("allowed_stations", ids))
        return super().may_take(task, span)

    def plans(self):
        """Each with its cost, and a test of whether it meets a cycle time."""
        count = len(self.stations)
        spans = [(first, last) for first in range(count) for last in (first, first + 1) if last < count]
        for placed in product(*([span for span in spans if self.may_take(t, span)] for t in self.tasks)):
            if self.is_orderly(placed) and (cost := self.cost(placed)) < inf:
                yield cost, lambda cycle_time, placed=placed: self.is_met(placed, cycle_time)

    def cost(self, placed):
        total, needed = 0, [set() for _ in self.stations]
        for task, (first, last) in zip(self.tasks, placed, strict=True):
            share_cost = task.get("share_cost", self.mean(task))
            if first != last:
                total += share_cost
            elif task.get("station", self.stations[first]["id"]) != self.stations[first]["id"]:
                total += min(share_cost, task.get("move_cost", inf))
            for index in {first, last}:
                needed[index].update(task.get("needs", ()))
                for worker in self.crews[index]:
                    cannot = inf if worker.get("times", {}).get(task["id"], 0) is None else 0
                    total += worker.get("training", {}).get(task["id"], cannot)
        return total + sum(self.bought(kind, needed) for kind in self.line.get("equipment", ()))

    def bought(self, kind, needed):
        each, staffing = kind.get("per_operator"), self.staffing
        wants = {
            station["id"]: (len(crew) if each else 1) * (kind["id"] in own)
            for station, crew, own in zip(self.stations, self.crews, needed, strict=True)
        }
        standing = standing_of(kind, staffing)
        if "owned" in kind:
            lack = sum(wants.values()) - kind["owned"]
        else:
            lack = (Counter(wants) - standing).total() - sum(
                n for at, n in standing.items() if at not in wants
            )
        return 0 if lack <= 0 else inf if kind["cost"] is None else lack * kind["cost"]

    def is_met(self, placed, cycle_time):
        limits = [cycle_time, *[self.request.get("max_model_load", inf) * (1 + 1e-12)] * len(self.mix)]
        limits.append(self.request.get("max_strain", inf) * (1 + 1e-12))
        passed = 0
        for index, crew in enumerate(self.crews):
            here = [(task, span) for task, span in zip(self.tasks, placed, strict=True) if index in span]
            loads = [[self.own_loads(task, span, index, worker) for task, span in here] for worker in crew]

            def fits(kept, here=here, loads=loads, passed=passed, index=index):
                shares = [1 if a == b else kept if a == index else passed for _, (a, b) in here]
                for number, limit in enumerate(limits):
                    times = [
                        sum(s * load[number] for s, load in zip(shares, own, strict=True)) for own in loads
                    ]
                    if min(times) > 0 and sum(1 / time for time in times) * limit < 1:
                        return False
                return True

            is_sharing = any(first == index != last for _, (first, last) in here)
            least = self.request.get("min_share", 0) * is_sharing
            low, high = least, 1 - least
            if not fits(low):
                return False
            for _ in range(0 if fits(high) else 42):
                low, high = ((low + high) / 2, high) if fits((low + high) / 2) else (low, (low + high) / 2)
            passed = 1 - high
        return True

    def own_loads(self, task, span, index, worker):
        times = {name: time for name, time in worker.get("times", {}).items() if time is not None}
        *times, strain = self.loads(task, span, index, {index: (1, worker | {"times": times})})
        return [*(time / self.line.get("planned_efficiency", 1) for time in times), strain]


def standing_of(kind, staffing):
    counts = Counter()
    for station in staffing.stations:
        own = [task for task in staffing.line["tasks"] if task.get("station") == station["id"]]
        if kind["id"] in [*station.get("equipment", ()), *(k for task in own for k in task.get("needs", ()))]:
            counts[station["id"]] = staffing.usual(station) if kind.get("per_operator") else 1
    return counts


def plans_of(request):
    """The count of people, the cost, and the test of a cycle time."""
    staffing = Staffing({"layout": "rebalance"} | request)
    for staff in staffing.staffs():
        for cost, is_met in StaffedRules(staffing, staff).plans():
            yield sum(len(crew) for _, crew in staff), cost, is_met


def frontier(request):
    points, high = [], 1e4
    for _, cost, is_met in sorted(plans_of(request), key=lambda plan: plan[1]):
        if is_met(high * (1 - 1e-8)):
            low = 0
            for _ in range(48):
                low, high = (low, (low + high) / 2) if is_met((low + high) / 2) else ((low + high) / 2, high)
            points = [*(point for point in points if point[0] < cost - 1e-9), (cost, high)]
    return points


def fewest_people(request):
    """With the least cost at that count; None if no plan meets the target."""
    plans = sorted(plans_of(request), key=lambda plan: plan[:2])
    return next((plan[:2] for plan in plans if plan[2](request["cycle_time"] * (1 + 1e-9))), None)


def random_request(seed, has_stations=True):
    """Four tasks on three stations, or three on none, with each field of people and machines at random."""
    rng = random.Random(seed)
    station_ids, task_ids = ["S1", "S2", "S3"], list("ABCD" if has_stations else "ABC")

    def maybe(chance, **fields):
        return fields if rng.random() < chance else {}

    has_models = rng.random() < 0.2
    homes = sorted(station_ids + rng.choices(station_ids))
    tasks = [
        {
            "id": name,
            "time": rng.randint(4, 30),
            **maybe(has_stations, station=home, **maybe(0.05, pinned=True)),
            "predecessors": [other for other in task_ids[:number] if rng.random() < 0.65],
            "share_cost": rng.randint(0, 9),
            "strain": rng.randint(0, 5),
            **maybe(0.5, move_cost=rng.randint(0, 6)),
            **maybe(0.07, shareable=False),
            **maybe(0.5 * has_models, model_times={"x": rng.choice([0, 9, 40])}),
            **maybe(0.6, needs=[rng.choice(["drill", "press"])]),
        }
        for number, (name, home) in enumerate(zip(task_ids, homes, strict=False))
    ]
    count = rng.choice([0, 2, 3, 3, 4, 4])
    posts = (station_ids + rng.choices(station_ids))[:count] if has_stations else [None] * count
    is_placed = rng.choice([0, 0.7, 1, 1])
    workers = [
        {
            "id": f"W{number}",
            **maybe(is_placed * has_stations, station=post),
            **maybe(0.5, speed=rng.choice([0.5, 0.8, 1.2])),
            **maybe(
                0.5,
                times={t: rng.choice([3, 11, 27.5, None if number else 5]) for t in rng.sample(task_ids, 2)},
            ),
            **maybe(
                0.4, training={task: rng.randint(1, 7) for task in rng.sample(task_ids, rng.randint(1, 2))}
            ),
        }
        for number, post in enumerate(posts)
    ]
    stations = [
        {
            "id": name,
            **maybe(0.3, max_operators=rng.randint(2, 3)),
            **maybe(0.15, speed=rng.choice([0.8, 1.25])),
            **maybe(0.15, operators=2),
            **maybe(0.15, equipment=["press"]),
        }
        for name in station_ids
    ]
    line = {
        "tasks": tasks,
        **maybe(has_stations, stations=stations),
        **maybe(count, workers=workers),
        **maybe(has_models, models=[{"id": "x", "demand": 1}, {"id": "y", "demand": 3}]),
        **maybe(0.3, away_factor=1.2, handover_time=rng.choice([0, 1])),
        **maybe(0.3, planned_efficiency=rng.choice([0.8, 1.1])),
        **maybe(0.1, apart=[rng.sample(task_ids, 2)]),
        "equipment": [
            {"id": kind, "cost": rng.choice([2, 5, None]), **maybe(0.5, per_operator=True)}
            for kind in ("drill", "press")
        ],
    }
    layout = rng.choice(["keep", "resequence", "rebalance", "rebalance"]) if has_stations else "rebalance"
    request = {
        "line": line,
        "layout": layout,
        **maybe(0.6 * (layout != "rebalance"), direction="both"),
        **maybe(0.6 * has_models, max_model_load=rng.choice([25, 32, 45])),
        **maybe(0.1, max_strain=rng.randint(4, 7)),
        **maybe(0.2, min_share=rng.choice([0.1, 0.3])),
        **maybe(0.15, max_shared_tasks=rng.randint(0, 1)),
        **maybe(0.2 if count or has_stations else 0, max_operators=2),
        **maybe(0.2 if count else 0.7 * has_stations, operator_count=rng.randint(3, 5)),
        **maybe(0.45 * (count > 2), absent=[f"W{rng.randrange(3)}"]),
    }
    for kind in line["equipment"]:
        kind |= maybe(0.5, owned=standing_of(kind, Staffing(request)).total() + rng.randint(0, 3))
    return request


def with_target(seed, has_stations=True):
    """A request for the fewest people."""
    request = random_request(seed, has_stations) | {"goal": "min_operators"}
    work = sum(task["time"] for task in request["line"]["tasks"])
    request["cycle_time"] = work / random.Random(seed).uniform(1.2, 3.6)
    if "workers" in request["line"] and not has_stations:
        request["max_operators"] = 1 + seed % 3
    if "workers" not in request["line"] and has_stations:
        request["max_operators"] = 3
    return request
