"""The solve job: the plan, and for a shift's demand the chance of making it."""

from dataclasses import replace

from lineshare.design import solve as design
from lineshare.model.monitor import Monitor
from lineshare.model.simulate import SimulateRequest
from lineshare.model.solve import SolveRequest, SolveResult
from lineshare.model.wording import duration

warm_up = design.warm_up


def solve(request: SolveRequest, monitor: Monitor) -> SolveResult:
    """Without `demand` and `horizon`, nothing is simulated."""
    result = design.solve(request, monitor)
    if (
        not (request.cycle_time and request.horizon and result.plan)
        or result.violations
        or monitor.should_stop()
    ):
        return result
    # The simulator loads slowly.
    from lineshare.simulation.follow_ups import shift_by_patterns

    shifts = SimulateRequest(
        line=request.line,
        plan=result.plan.stations,
        rules=(),
        cycle_time=request.cycle_time,
        horizon=request.horizon,
    )
    shift, warnings = shift_by_patterns(shifts, monitor), result.warnings
    if shift and shift.cycle_time > request.cycle_time:
        warnings += (
            "With the line's own buffers and task times that vary, the plan runs at about "
            f"{duration(request.line, float(f'{shift.cycle_time:.3g}'))}, and makes the demand in "
            f"{shift.chance:.0%} of the simulated shifts. A recommendation allows for that.",
        )
    return replace(result, shift=shift, warnings=warnings)
