"""The backlog that a rule looks at: the units that have left a station, and not yet the next."""

from lineshare.operating.tracking import Floor


def units_at(floor: Floor, index: int) -> list[str]:
    """Those at this station or waiting for it.

    With `finish` stamps a unit may be blocked after its last scan, which shows as an overfull queue ahead.
    """
    sites, last = floor.design.sites, index
    if floor.design.stamp == "leave":
        return _listed(floor, index)
    while last + 1 < len(sites) and (room := sites[last + 1]["room"]) is not None:
        if len(floor.queue(last + 1).units) + sites[last + 1]["operators"] <= room:
            break
        last += 1
    units, blocked = list[str](), list[str]()
    for at in range(last, index - 1, -1):
        units, room = blocked + _listed(floor, at), sites[at]["room"]
        excess = 0 if room is None else min(max(0, len(units) - room), sites[at - 1]["operators"])
        units, blocked = units[: len(units) - excess], units[len(units) - excess :]
    return units


def _listed(floor: Floor, index: int) -> list[str]:
    """Only another operator can still hold a unit that a later one has overtaken."""
    units, colleagues = floor.queue(index).units, floor.design.sites[index]["operators"] - 1
    overtaken = [each["unit"] for each in units if each.get("overtaken")]
    gone = set(overtaken[: max(0, len(overtaken) - colleagues)])
    return [each["unit"] for each in units if each["unit"] not in gone]
