"""Toy restrictions on shares: a least share, and a limit on the weight that a station lifts for each unit."""

from lineshare.model.forms import Resource, ShareRange
from lineshare.restrictions import Restriction


def _forms(request):
    yield ShareRange(None, request.toy_least_share, 1 - request.toy_least_share)
    yield Resource(lambda task, worker, helps: task.toy_weight, lambda station: request.toy_most_weight)


RESTRICTION = Restriction({"toy_least_share", "toy_most_weight", "line.tasks.toy_weight"}, forms=_forms)
