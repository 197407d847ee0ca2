"""Every station's load before and after, in one low chart."""

import math

from markupsafe import Markup

from lineshare.reports.drawing import Axis, chart, element, shortened, text_width
from lineshare.reports.study import Study
from lineshare.reports.wording import figure

_WIDTH, _LEFT, _TOP, _FLOOR = 760, 44, 18, 170
_WIDEST_PITCH, _LEAST_PITCH_FOR_NAMES, _WIDEST_TILTED_NAME = 150, 13, 96


def profile_chart(study: Study) -> Markup:
    """Stations whose names have no room are numbered."""
    sides = {"before": study.before, "after": study.after}
    loads = {side: {place.id: place.load for place in places} for side, places in sides.items() if places}
    names = list(dict.fromkeys(name for own in loads.values() for name in own))
    highest = max(max(own.values()) for own in loads.values())
    target = study.target if study.target and study.target < 2 * highest else None
    axis, unit = Axis.over(0, max(highest, target or 0), 5), study.line.time_unit
    pitch = min(_WIDEST_PITCH, (_WIDTH - _LEFT) / len(names))
    breadth = 0.8 * pitch / len(loads)

    def level(load: float) -> float:
        return _FLOOR - (_FLOOR - _TOP) * axis.part(load)

    def rule(load: float, style: str) -> Markup:
        return element(
            "line", x1=_LEFT, x2=_LEFT + pitch * len(names), y1=level(load), y2=level(load), class_=style
        )

    parts = [element("text", unit, x=_LEFT - 6, y=9, class_="end")]
    for tick in axis.ticks:
        parts += [
            rule(tick, "grid"),
            element("text", figure(tick), x=_LEFT - 6, y=level(tick) + 4, class_="end"),
        ]
    for column, (side, own) in enumerate(loads.items()):
        for at, name in ((at, name) for at, name in enumerate(names) if name in own):
            x, top = _LEFT + (at + 0.1) * pitch + column * breadth, level(own[name])
            hint = element("title", f"{name}, {side}: {figure(own[name])} {unit}")
            parts.append(element("rect", hint, x=x, y=top, width=breadth, height=_FLOOR - top, class_=side))
            if text_width(value := figure(own[name], 3)) <= breadth:
                parts.append(element("text", value, x=x + breadth / 2, y=_FLOOR - 5, class_=f"mid on-{side}"))
    if target:
        words = f"Takt {figure(target)} {unit}"
        parts += [
            rule(target, "target"),
            element("text", words, x=_LEFT + pitch * len(names), y=level(target) - 4, class_="end halo"),
        ]
    labels, depth = _names(names, pitch)
    return chart(
        parts,
        labels,
        viewBox=f"0 0 {_WIDTH} {_FLOOR + depth}",
        role="img",
        aria_label="The load of each station",
    )


def _names(names: list[str], pitch: float) -> tuple[list[Markup], int]:
    """And the height that they take."""
    middles, y = [_LEFT + (at + 0.5) * pitch for at in range(len(names))], _FLOOR + 14
    if all(text_width(name) + 6 <= pitch for name in names):
        return [
            element("text", name, x=x, y=y, class_="mid") for name, x in zip(names, middles, strict=True)
        ], 20
    short = [shortened(name, _WIDEST_TILTED_NAME) for name in names]
    if pitch >= _LEAST_PITCH_FOR_NAMES and len(set(short)) == len(names):
        turned = (
            element("text", name, class_="end", transform=f"translate({x + 3:.1f} {y - 6}) rotate(-55)")
            for name, x in zip(short, middles, strict=True)
        )
        return list(turned), round(0.82 * max(map(text_width, short))) + 14
    step = math.ceil(text_width(f"{len(names)} ") / pitch)
    numbers = [
        element("text", str(at + 1), x=middles[at], y=y, class_="mid") for at in range(0, len(names), step)
    ]
    return [*numbers, element("text", "Stations, in the order of the line", x=_LEFT, y=y + 14)], 34
