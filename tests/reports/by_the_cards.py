"""A SimPy model of operators who know nothing but their English station cards."""

import random
import re
from collections import Counter

import simpy

from tests.reports.support import text


class Station:
    def __init__(self, env, card):
        self.orders = text(card.find("div[@class='instruction']"))
        facts = dict(zip(map(text, card.iter("dt")), map(text, card.iter("dd")), strict=True))
        crew = re.search(r"over (\d+) operators", facts["Load"])
        self.operators = simpy.Resource(env, int(crew[1]) if crew else 1)
        self.size = int(facts.get("Buffer places after it", 200))
        self.places = simpy.Resource(env, self.size or 1)
        self.steps, self.turns = card.findall("ol/li"), Counter()

    def keeps(self, step, model, following):
        if re.search(r"Do .* yourself for every unit", self.orders):
            return True
        if re.search(r"Pass .* for every unit", self.orders):
            return False
        if mark := re.search(r"the mark at place (\d+)", self.orders):
            return self.places.count >= int(mark[1])
        if busy := re.search(r"If it has (?:a unit|at least (\d+) units)", self.orders):
            return following.operators.count >= int(busy[1] or 1)
        boxes = [text(box).split()[1] for box in step.find("span[@class='boxes']").iter("i")]
        counted = id(step), model if "Count each model apart" in self.orders else None
        self.turns[counted] += 1
        return boxes[(self.turns[counted] - 1) % len(boxes)] == "Keep"


def mean_time(step, model):
    shown = text(step.find("span[@class='time']")) or re.search(rf"{model}: (\S+)", text(step))[1]
    return 0 if shown == "skip" else float(shown.split()[0])


def cycle_time_by(cards, models, cv, units=8_000):
    """`models` is the sequence that repeats. Every unit must get every task, once."""
    env, chance, finishes = simpy.Environment(), random.Random(1), []
    stations = [Station(env, card) for card in cards]
    limit = re.search(r"fewer than (\d+) are in the whole line", stations[0].orders)
    in_line = simpy.Resource(env, int(limit[1]) if limit else units)
    tasks = {text(step.find(".//strong")) for station in stations for step in station.steps}

    def journey(model, operator, ticket):
        tags, done = set(), []
        for station, following in zip(stations, [*stations[1:], None], strict=True):
            is_passing = False
            for step in station.steps:
                task, remark = text(step.find(".//strong")), text(step)
                if "Only for a unit with the tag" in remark and task not in tags:
                    continue
                tags.discard(task)
                if "Keep, or pass to" in remark and (
                    is_passing := is_passing or not station.keeps(step, model, following)
                ):
                    assert "put a tag" in station.orders
                    tags.add(task)
                    continue
                yield env.timeout(mean_time(step, model) * (chance.gammavariate(cv**-2, cv**2) if cv else 1))
                done.append(task)
            first = station.places if station.size else following and following.operators
            held = following and first.request()
            yield held or env.timeout(0)
            station.operators.release(operator)
            operator = held
            if following and station.size:
                yield (operator := following.operators.request())
                station.places.release(held)
        assert (sorted(done), tags) == (sorted(tasks), set())
        in_line.release(ticket)
        finishes.append(env.now)

    def source():
        for unit in range(units):
            yield (operator := stations[0].operators.request())
            yield (ticket := in_line.request())
            env.process(journey(models[unit % len(models)], operator, ticket))

    env.process(source())
    env.run()
    edge = units // 10
    return (finishes[-edge - 1] - finishes[edge]) / (units - 2 * edge - 1)
