"""From a request and its plan to the policies that are run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from lineshare.model.errors import Fault, InvalidInput
from lineshare.model.plan import Plan
from lineshare.model.simulate import SimulateRequest
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.policy import Policy, Thresholds
from lineshare.simulation.rule import ThresholdRule, counts_units
from lineshare.simulation.rules import rule_named


def policies_of(request: SimulateRequest, plan: Plan) -> Iterator[Policy]:
    """One for each run: by rule, then by buffer size."""
    planned = Allocation.of(request.line, plan.stations)
    unplanned = (
        planned
        if request.line.unplaced(request.absent)
        else Allocation.standing(request.line, request.absent)
    )
    rules = list(map(rule_named, request.rules))
    # Given thresholds count units if any of the rules does; otherwise they are the rule's own.
    in_units = any(map(counts_units, rules))
    for index, rule in enumerate(rules):
        allocation = rule.arranged(planned if rule.follows_plan else unplanned)
        if faults := [Fault(f"/rules/{index}", detail, "conflict") for detail in rule.faults(allocation)]:
            raise InvalidInput(faults)
        own = allocation.own_buffers
        settings = {name: getattr(request, name) or default for name, default in rule.settings.items()}
        for asked in [(size,) * len(own) for size in request.buffers] if request.buffers else [own]:
            buffers = asked if rule.has_buffers else (0,) * len(own)
            decide_at = request.decide_at if isinstance(rule, ThresholdRule) else "task"
            policy = Policy(allocation, rule, buffers, None, request.wip_limit, decide_at, **settings)
            yield _with_thresholds(policy, request.thresholds, in_units=in_units)


def at_equal_wip(policies: Sequence[Policy]) -> list[Policy]:
    """Each rule with buffers, at its largest size, held to the WIP of the rules that have none.

    Those hold one unit a worker at most. Empty if there are none, or if the WIP is limited that far anyway.
    """
    limit = max((policy.heads for policy in policies if not policy.rule.has_buffers), default=0)
    if not limit or (policies[0].wip_limit or inf) <= limit:
        return []
    roomiest: dict[str, Policy] = {}
    for policy in policies:
        if policy.rule.has_buffers:
            roomiest[policy.rule.name] = max(roomiest.get(policy.rule.name, policy), policy, key=_places)
    return [_with_thresholds(replace(p, wip_limit=limit), None, in_units=True) for p in roomiest.values()]


def _places(policy: Policy) -> float:
    return sum(inf if buffer is None else buffer for buffer in policy.buffers)


def _with_thresholds(policy: Policy, given: Thresholds | None, *, in_units: bool) -> Policy:
    if not isinstance(rule := policy.rule, ThresholdRule):
        return policy
    thresholds = rule.thresholds(
        policy.allocation, policy.buffers, given, in_units=in_units, wip_limit=policy.wip_limit
    )
    return replace(policy, thresholds=thresholds)
