"""The frontier by trying every plan. It shares no code with the engine."""

from itertools import product


def enumerated_frontier(
    line, layout="keep", direction="downstream", max_shared_tasks=None, station_count=None
):
    speeds = [station["speed"] for station in line["stations"]]
    count = station_count or len(speeds)
    speeds = [*speeds, *[1] * count][:count]
    tasks = line["tasks"]
    plans = set()
    for places in product(*(_places(task, count, layout, direction) for task in tasks)):
        shared = [place for place in places if place[0] != place[1]]
        if len(set(shared)) < len(shared) or (
            max_shared_tasks is not None and len(shared) > max_shared_tasks
        ):
            continue
        if _is_in_order(tasks, places, layout):
            plans.add((round(sum(map(_cost, tasks, places)), 10), _cycle_time(tasks, places, speeds)))
    frontier = []
    for cost, cycle_time in sorted(plans):
        if not frontier or cycle_time < frontier[-1][1] * (1 - 1e-10):
            frontier.append((cost, cycle_time))
    return frontier


def _home(task):
    return int(task["station"][1:]) - 1 if "station" in task else None


def _places(task, count, layout, direction):
    """Each place is the first and last station that does the task."""
    home = _home(task)
    if task.get("pinned") or (layout != "rebalance" and not task["shareable"]):
        stations = [home]
    elif layout == "rebalance":
        stations = range(count)
    else:
        stations = range(home - (direction == "both"), home + 2)
    stations = [station for station in stations if 0 <= station < count]
    pairs = [(station, station + 1) for station in stations[:-1]] if task["shareable"] else []
    return [(station, station) for station in stations] + pairs


def _is_in_order(tasks, places, layout):
    if layout == "keep":
        return list(places) == sorted(places)
    place = {task["id"]: at for task, at in zip(tasks, places, strict=True)}
    return all(place[p][1] <= place[task["id"]][0] for task in tasks for p in task.get("predecessors", ()))


def _cost(task, place):
    share_cost = task.get("share_cost", task["time"])
    if place[0] != place[1]:
        return share_cost
    return 0 if _home(task) in (None, place[0]) else min(share_cost, task.get("move_cost", share_cost))


def _cycle_time(tasks, places, speeds):
    """Each run of stations must do all the work that lies wholly within it."""
    times = [task["time"] for task in tasks]
    return max(
        (sum(time for time, (a, b) in zip(times, places, strict=True) if first <= a and b <= last))
        / sum(speeds[first : last + 1])
        for last in range(len(speeds))
        for first in range(last + 1)
    )
