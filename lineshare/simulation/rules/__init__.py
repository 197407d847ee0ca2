"""The rules. Every module here defines one, as `RULE`, and is found without being listed."""

import pkgutil
from collections.abc import Collection, Mapping
from importlib import import_module

from lineshare.model.errors import InvalidInput
from lineshare.model.line import Line
from lineshare.simulation.rule import Rule


def _discover() -> dict[str, Rule]:
    rules: list[Rule] = []
    for module in pkgutil.iter_modules(__path__):
        rules.append(rule := import_module(f"{__name__}.{module.name}").RULE)
        # A copied file whose name was left as it was must not replace the rule that it came from.
        if rule.name != module.name:
            raise ImportError(
                f"The rule in {module.name}.py is called {rule.name}; the two must be the same."
            )
    return {rule.name: rule for rule in sorted(rules, key=lambda rule: (rule.position, rule.name))}


RULES: Mapping[str, Rule] = _discover()


def rule_named(name: str) -> Rule:
    """The rule of this name; raises `InvalidInput` if there is none."""
    if name not in RULES:
        raise InvalidInput(f"There is no rule {name!r:.40}. The rules are {', '.join(RULES)}.")
    return RULES[name]


def default_rules(line: Line, absent: Collection[str] = ()) -> tuple[str, ...]:
    """The names of the rules that run on this line when a request names none."""
    return tuple(
        rule.name
        for rule in RULES.values()
        if rule.runs_by_default and not (rule.is_baseline and line.unplaced(absent))
    )
