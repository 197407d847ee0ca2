"""Which model each unit is."""

import numpy as np

from lineshare.model.line import Line
from lineshare.model.simulate import ModelSequence
from lineshare.simulation.compiling import Floats, Ints, compiled


class Launcher:
    """Gives one replication's models in the order of starting, as positions in the line's list."""

    def __init__(self, line: Line, sequence: ModelSequence, random: np.random.Generator) -> None:
        self._sequence, self._random, self._launched = sequence, random, 0
        self._mix = np.array(list(line.mix.values()))
        self._credits = np.zeros(len(self._mix))
        batches, position = () if isinstance(sequence, str) else sequence, list(line.mix).index
        self._batch_models = np.array([position(batch.model) for batch in batches], dtype=np.int64)
        self._batch_ends = np.cumsum([batch.units for batch in batches])

    def models(self, units: int) -> Ints:
        """Those of the next units; 0 if the line lists none."""
        first, self._launched = self._launched, self._launched + units
        if len(self._mix) < 2:
            return np.zeros(units, np.int64)
        if self._sequence == "level":
            return _level(self._mix, self._credits, units)
        if self._sequence == "random":
            return _by_chance(self._mix, self._random.random(units))
        positions = np.arange(first, self._launched) % self._batch_ends[-1]
        return np.asarray(self._batch_models[np.searchsorted(self._batch_ends, positions, side="right")])


@compiled
def _by_chance(mix: Floats, coins: Floats) -> Ints:
    """Counts the edges that each coin is past. A search would branch on every coin."""
    models, edge = np.zeros(len(coins), np.int64), 0.0
    for part in mix[:-1]:
        edge += part
        for unit in range(len(coins)):
            models[unit] += coins[unit] >= edge
    return models


@compiled
def _level(mix: Floats, credits: Floats, units: int) -> Ints:
    """Each unit is of the model that is furthest behind its part of the mix."""
    models = np.empty(units, np.int64)
    for unit in range(units):
        due = 0
        for model in range(len(mix)):
            credits[model] += mix[model]
            # The margin keeps rounding from deciding a tie, so that the pattern repeats.
            if credits[model] > credits[due] + 1e-6:
                due = model
        credits[due] -= 1
        models[unit] = due
    return models
