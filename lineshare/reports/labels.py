"""The word for each field and choice of a request, on the page and on paper."""

import re

from lineshare.formats.line import EquipmentSchema, LineSchema, StationSchema, TaskSchema
from lineshare.formats.restrictions import RestrictionsSchema
from lineshare.importing.captions import captions
from lineshare.model.line import Line
from lineshare.simulation.rules import RULES

_CAPTIONED = (RestrictionsSchema, EquipmentSchema, LineSchema, StationSchema, TaskSchema)
LABELS = {name: caption.label for schema in _CAPTIONED for name, caption in captions(schema).items()} | {
    "model_times": "Models' times",
    "times": "Own times",
    "demand": "Demand",
    "horizon": "Working time",
    "goal": "Goal",
    "cycle_time": "Target cycle time",
    "budget": "Budget",
    "unit_margin": "Margin per unit",
    "shared_tasks": "Tasks to share",
    "station_count": "Number of stations",
    "layout": "Layout",
    "direction": "Tasks may go",
    "time_limit": "Time limit",
    "rules": "Rules",
    "buffers": "Buffer sizes to compare",
    "buffer_cost": "Cost per buffer place",
    "max_buffer": "Largest buffer",
    "distribution": "Distribution",
    "sequence": "Order of models",
    "wip_limit": "Most units in the line",
    "units": "Units per replication",
    "warmup": "Warm-up units",
    "replications": "Replications",
    "seed": "Seed",
    "replay": "Replay",
    "thresholds": "Thresholds",
    "tune_thresholds": "Tune thresholds",
    "takeover": "Brigade takes over",
    "floaters": "Floaters",
    "rotation_units": "Units between rotations",
    "absent": "Absent today",
    "training": "Can learn for",
    "edits": "Changes on the board",
    "label": "Label",
    "decide_at": "Keep or pass is decided",
    "decided_by": "Keep or pass is decided by",
}
CHOICES = {
    "goal": {
        "min_cycle_time": "Shortest cycle time",
        "min_cost": "Meet the takt at least cost",
        "frontier": "Every trade-off of cost and cycle time",
        "max_profit": "Most profit",
        "min_stations": "Fewest stations for the takt",
        "min_operators": "Fewest operators for the takt",
        "given_sharing": "Share the tasks that I name",
        "given_plan": "The board as it is",
    },
    "layout": {
        "keep": "Keep the order of tasks",
        "resequence": "Reorder tasks within stations",
        "rebalance": "Rebalance the whole line",
    },
    "direction": {"downstream": "Downstream", "both": "Both ways"},
    "rules": {name: rule.title for name, rule in RULES.items()},
    "distribution": {
        "gamma": "Gamma",
        "lognormal": "Lognormal",
        "exponential": "Exponential",
        "deterministic": "Deterministic",
    },
    "sequence": {"level": "Evenly mixed", "random": "At random"},
    "takeover": {"task_edge": "Between two tasks", "instant": "At once"},
    "decide_at": {"task": "As the unit reaches the task", "start": "As the unit starts at the station"},
    "decided_by": {"operator": "The operator, from a card", "system": "A system"},
}

_NAMES = {name: words for choices in CHOICES.values() for name, words in choices.items()} | LABELS
_SAID_OTHERWISE = {
    "; see violations.": ".",
    "Raise units and warmup.": "Simulate more units.",
    "Raise units.": "Simulate more units.",
    "Make units a multiple": "Simulate a multiple",
    " (wip_limit)": "",
    "Use simulate to see what": "A simulation shows what",
    "or recommend to choose": "and a recommendation chooses",
    "layout resequence, which reorders the tasks": "the tasks reordered",
}
_RULE = "|".join(RULES)
# A name that is a plain word is known by the words around it.
_NAME = re.compile(
    rf"\b(?:[a-z]+(?:_[a-z]+)+|mtbf|mttr|horizon|warmup)\b|(?<=layout )\w+"
    rf"|(?:(?<=[Uu]nder )|(?<=rule )|(?<=rules )|(?<=rule is )|(?<=, ))(?:{_RULE})\b"
)


def in_words(message: str, line: Line) -> str:
    """A result's sentence, which is worded for programs too, without the names of fields."""
    own = {*line.task_by_id, *line.station_index, *line.worker_by_id, *line.listed_kinds, *line.mix}
    for phrase, words in _SAID_OTHERWISE.items():
        message = message.replace(phrase, words)
    return _NAME.sub(
        lambda name: f"“{_NAMES[name[0]]}”" if name[0] in _NAMES and name[0] not in own else name[0], message
    )
