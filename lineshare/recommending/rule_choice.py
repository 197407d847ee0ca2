"""The rules that recommend chooses among."""

from lineshare.simulation.rule import SharingRule, ThresholdRule
from lineshare.simulation.rules import RULES, cyclic, none

RECOMMENDED = tuple(rule for rule in RULES.values() if isinstance(rule, SharingRule) and rule.is_recommended)
WITH_THRESHOLDS = tuple(
    sorted(
        (rule for rule in RECOMMENDED if isinstance(rule, ThresholdRule)), key=lambda rule: rule.complexity
    )
)
"""Simplest first. Their thresholds convert through units of backlog, so a search can change between them."""
STARTING = (*WITH_THRESHOLDS[:1], *(rule for rule in RECOMMENDED if rule not in WITH_THRESHOLDS))
"""No change leads from one of these to another, so each is a start."""

AS_IT_STANDS = none.RULE
MOVES_ONLY = cyclic.RULE
"""Where tasks move and none is shared, every rule that follows the plan runs alike."""
