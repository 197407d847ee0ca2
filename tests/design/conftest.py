import pytest

from lineshare.design.parameters import Parameters, SearchParameters
from tests.design import helpers

_SHORTCUTS = {"run_formula", "bound"}
# An engine that cannot settle every request has only the general one behind it.
METHODS = {
    "sweep": {"sweep", "cp_sat", *_SHORTCUTS},
    "greedy": {"greedy", "cp_sat", *_SHORTCUTS},
    "dynamic_program": {"dynamic_program", "cp_sat", *_SHORTCUTS},
    "tree_search": {"tree_search", *_SHORTCUTS},
    "beam_search": {"beam_search", "cp_sat", *_SHORTCUTS},
    "cp_sat": {"cp_sat", *_SHORTCUTS},
    "general": {"cp_sat", "linear_program"},
}
# Otherwise small lines are settled before the linear bound and annealing join the tree search.
_AT_ONCE = SearchParameters(least_turn=0, most_shared_in_a_balance=1)


@pytest.fixture(params=["together", *METHODS])
def each_engine(request, monkeypatch):
    """Runs a test as users run solve, and then with each engine forced in turn."""
    if request.param in METHODS:
        monkeypatch.setattr(helpers, "forced", Parameters(frozenset(METHODS[request.param]), search=_AT_ONCE))
    return request.param
