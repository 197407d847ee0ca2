"""Simulated annealing, which finds balances with few stations where tasks are long and lines are large."""

from lineshare.design.scope import Scope
from lineshare.model.features import SIMPLE_LINE

_HELD_TASKS = {"layout=keep", "layout=resequence", "line.tasks.pinned"}

# It takes turns with the tree search, under that name. Declared here, so that asking does not load numba.
SCOPE = Scope("tree_search", handles=SIMPLE_LINE - _HELD_TASKS)
