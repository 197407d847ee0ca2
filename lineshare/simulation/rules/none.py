"""The line as it stands."""

from lineshare.simulation.rule import Rule


class AsItStands(Rule):
    """Every task is done at its home station, whatever the plan says."""

    name = "none"
    title = "As it stands"
    summary = "nothing is shared or moved"
    position = 10
    runs_by_default = True
    is_baseline = True


RULE = AsItStands()
