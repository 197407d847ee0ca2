"""What a station's people are told to do, in words that need nothing but the card."""

from collections.abc import Iterator
from typing import NamedTuple

from lineshare.model import patterns
from lineshare.model.line import Task
from lineshare.model.wording import task_mark
from lineshare.reports.language import Language
from lineshare.reports.study import Json, Study
from lineshare.reports.work import Workplace
from lineshare.simulation.rules import cyclic, rule_named, threshold

_LONGEST_SPOKEN_NAME = 30


class Decision(NamedTuple):
    """How a station tells whether to keep its shared tasks. With neither field, a card cannot show it."""

    patterns: dict[str, str] | None = None
    """By task, the letters K and P."""
    backlog: int | None = None
    """The units at or waiting for the next station from which it keeps them."""
    by_model: bool = False

    @property
    def always_keeps(self) -> bool:
        """Whether no unit is ever passed."""
        return self.backlog == 0 or set("".join((self.patterns or {}).values())) == {"K"}


def decision_at(study: Study, place: Workplace) -> Decision:
    """Of a station that has shared tasks to decide on."""
    shared = [piece for piece in place.pieces if piece.decides]
    if (run := study.card_run) is None:
        ratios = patterns.ratios((piece.share for piece in shared), patterns.LONGEST_COUNTED)
        letters = {p.task.id: patterns.letters(ratio) for p, ratio in zip(shared, ratios, strict=True)}
        return Decision(letters, by_model=len(study.line.mix) > 1)
    data: Json = next((each for each in run["rule_data"] if each["from"] == place.id), {"tasks": []})
    keeps = rule_named(run["rule"]).keeps
    if keeps is threshold.RULE.keeps and "threshold" in data:
        return Decision(backlog=int(data["threshold"]))
    letters = {task["id"]: task.get("pattern", "") for task in data["tasks"]}
    is_short = letters and all(0 < len(each) <= patterns.LONGEST_COUNTED for each in letters.values())
    if keeps is cyclic.RULE.keeps and is_short:
        return Decision(letters, by_model=data.get("by_model", False))
    return Decision()


def marked_place(study: Study, at: int, decision: Decision) -> int | None:
    """The buffer's place whose unit says to keep, if the decision can be read from one."""
    place = (decision.backlog or 0) - study.by_cards[at + 1].operators
    size = study.buffers.get(study.by_cards[at].id)
    return place if place > 0 and (size is None or place <= size) else None


def spoken(task: Task) -> str:
    """A card lists every name in full, so a sentence leaves out a long one."""
    is_short = task.name and len(task.name) <= _LONGEST_SPOKEN_NAME
    return f"{task.name} ({task_mark(task)})" if is_short else task_mark(task)


def orders_at(study: Study, at: int, words: Language) -> list[str]:
    """The passages at the top of a card, in the order in which they come up in the work."""
    places, run = study.by_cards, study.card_run
    own = [
        *_on_receiving(study, at, words),
        *_on_passing(study, at, words),
        *(_on_moving(study, run, at, words) if run and study.moves_workers else ()),
    ] or [words.say("do_all" if places[at].pieces else "hand_on")]
    if at == 0 and run and run.get("wip_limit"):
        own.insert(0, words.say("wip_limit", count=words.number(f"{run['wip_limit']:,}")))
    if at == len(places) - 1 and any(piece.decides for place in places for piece in place.pieces):
        own.append(words.say("no_tag_leaves"))
    return own


def _on_receiving(study: Study, at: int, words: Language) -> Iterator[str]:
    owed = [piece for piece in study.by_cards[at].pieces if piece.change == "shared" and not piece.decides]
    if owed and not decision_at(study, study.by_cards[at - 1]).always_keeps:
        task = owed[0].task
        key = "tagged_each" if owed[1:] else "tagged"
        yield words.say(key, previous=owed[0].other, task=spoken(task), tag=task_mark(task))


def _on_passing(study: Study, at: int, words: Language) -> Iterator[str]:
    place = study.by_cards[at]
    if not (tasks := [piece.task for piece in place.pieces if piece.decides]):
        return
    decision, following = decision_at(study, place), study.by_cards[at + 1]
    gaps = {"task": words.say("several") if tasks[1:] else spoken(tasks[0]), "next": following.id}
    letters = "".join((decision.patterns or {}).values())
    if decision.always_keeps:
        yield words.say("keep_always", **gaps)
        return
    if letters.startswith("P") or (decision.backlog or 0) > following.operators + _room(study, place):
        yield words.say("pass_always", **gaps)
    elif letters:
        key = "pass_each" if tasks[1:] else "pass_some"
        keys = [
            key,
            "follow_boxes",
            *["by_model"] * decision.by_model,
            *["one_row"] * (place.operators > 1),
            *["pass_the_rest"] * bool(tasks[1:]),
        ]
        yield " ".join(words.say(key, passed=letters.count("P"), every=len(letters), **gaps) for key in keys)
    elif decision.backlog:
        mark = marked_place(study, at, decision)
        key = "keep_at_mark" if mark else "keep_while_busy" if decision.backlog == 1 else "keep_while_several"
        keys = [key, *["pass_the_rest_at_mark"] * bool(tasks[1:])]
        if study.request.get("decide_at") == "start":
            keys = ["decide_at_start", key]
        yield " ".join(words.say(key, place=mark, count=decision.backlog, **gaps) for key in keys)
    else:
        yield _as_the_run_says(study, at)
    yield words.say("tag_each" if tasks[1:] else "tag", tag=task_mark(tasks[0]))


def _room(study: Study, place: Workplace) -> float:
    return float("inf") if (size := study.buffers.get(place.id)) is None else size


def _on_moving(study: Study, run: Json, at: int, words: Language) -> Iterator[str]:
    places = study.by_cards
    if run["rule"] not in words.rules or len(places) == 1:
        yield _as_the_run_says(study, at)
        return
    settings = {
        name: study.request.get(name, usual) for name, usual in rule_named(run["rule"]).settings.items()
    }
    yield words.rules[run["rule"]].format(
        **words.with_stations_named({"first": places[0].id, "next": places[(at + 1) % len(places)].id}),
        takeover=words.words.get(settings.get("takeover", "")),
        units=words.number(f"{settings.get('rotation_units', 0):,.0f}"),
    )
    if "takeover" in settings and all(place.operators == 1 for place in places):
        yield words.say("never_overtake")
    if "rotation_units" in settings and places[at].operators > (movers := min(p.operators for p in places)):
        yield words.say("longest_here", count=movers)


def _as_the_run_says(study: Study, at: int) -> str:
    """In English, for a rule that the language lacks, and for a result from before there was `card_run`."""
    return str((study.card_run or {})["stations"][at]["instruction"])
