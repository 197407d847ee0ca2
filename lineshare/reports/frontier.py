"""Cycle time against cost, with the chosen point."""

import math

from markupsafe import Markup

from lineshare.reports.drawing import Axis, chart, element
from lineshare.reports.study import ChartPoint
from lineshare.reports.wording import amount, figure

_WIDTH, _HEIGHT = 600, 320
_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 30, 34, 44
_MOST_MARKERS = 40


def is_same(point: ChartPoint, other: ChartPoint | None) -> bool:
    """Whether two points differ by no more than rounding."""
    return other is not None and all(
        math.isclose(a, b, rel_tol=1e-7) for a, b in zip(point, other, strict=True)
    )


def some_of(points: list[ChartPoint], chosen: ChartPoint | None, most: int) -> list[ChartPoint]:
    """Evenly spread, with both ends and the chosen point."""
    kept = {round(step * (len(points) - 1) / (most - 1)) for step in range(most)}
    return [point for at, point in enumerate(points) if at in kept or is_same(point, chosen)]


def frontier_chart(
    points: list[ChartPoint], chosen: ChartPoint | None, unit: str, target: float | None
) -> Markup:
    """`points` are cheapest first."""
    shown = [*points, *([chosen] if chosen else [])]
    times = [point.cycle_time for point in shown]
    if target and not min(times) / 2 < target < max(times) * 1.5:
        target = None
    times += [target] if target else []
    costs = Axis.over(0, max(point.cost for point in shown), 7)
    margin = (max(times) - min(times)) * 0.04
    cycles = Axis.over(max(0, min(times) - margin), max(times))

    def x(cost: float) -> float:
        return _LEFT + 10 + costs.part(cost) * (_WIDTH - _LEFT - _RIGHT - 10)

    def y(time: float) -> float:
        return _HEIGHT - _BOTTOM - cycles.part(time) * (_HEIGHT - _TOP - _BOTTOM)

    def across(time: float, style: str) -> Markup:
        return element("line", x1=_LEFT, x2=_WIDTH - _RIGHT, y1=y(time), y2=y(time), class_=style)

    def marker(point: ChartPoint) -> Markup:
        return element(
            "circle",
            element("title", f"Cost {amount(point.cost)}, cycle time {figure(point.cycle_time)} {unit}"),
            cx=x(point.cost),
            cy=y(point.cycle_time),
            r=5,
            class_="point",
            data_cycle_time=repr(point.cycle_time),
        )

    # Steps, since money between two points buys nothing.
    steps = dict.fromkeys(f"H{x(point.cost):.1f}V{y(point.cycle_time):.1f}" for point in points)
    parts = [
        *(across(tick, "grid") for tick in cycles.ticks),
        *(element("text", figure(t, 7), x=_LEFT - 6, y=y(t) + 4, class_="end") for t in cycles.ticks),
        *(element("text", figure(t), x=x(t), y=_HEIGHT - _BOTTOM + 18, class_="mid") for t in costs.ticks),
        element("text", f"Cycle time ({unit})", x=8, y=13, class_="strong"),
        element("text", "Cost", x=_WIDTH / 2, y=_HEIGHT - 6, class_="mid strong"),
        element(
            "path",
            d=f"M{x(points[0].cost):.1f} {y(points[0].cycle_time):.1f}{''.join(steps)}",
            class_="steps",
        ),
    ]
    if target:
        parts += [
            across(target, "target"),
            element("text", "Target", x=_LEFT + 4, y=y(target) - 5, class_="halo"),
        ]
    parts += map(marker, some_of(points, chosen, _MOST_MARKERS))
    if chosen:
        left, top = x(chosen.cost), y(chosen.cycle_time)
        on_the_right = left > _WIDTH * 0.7
        parts += [
            element("path", d=f"M{left:.1f} {top - 10:.1f}l10 10l-10 10l-10 -10z", class_="chosen"),
            element(
                "text",
                f"This plan: {figure(chosen.cycle_time)} {unit} for {amount(chosen.cost)}",
                x=left + (-12 if on_the_right else 12),
                y=top + (20 if on_the_right else -10),
                class_="halo strong end" if on_the_right else "halo strong",
            ),
        ]
    label = f"Cycle time against cost, for {len(points):,} plans."
    return chart(parts, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", aria_label=label)
