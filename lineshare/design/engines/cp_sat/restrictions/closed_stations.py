"""Closed stations need no constraint: the problem leaves them out."""

from lineshare.design.engines.cp_sat.restrictions import Restriction

RESTRICTION = Restriction(frozenset({"closed_stations"}))
