"""The order of the tests, and `--quick`, which `make test-quick` uses."""

import gc
from collections import Counter

CASES_OF_EACH_TEST = 2
# These start servers, compile, or spend their time on many random examples.
SLOW = (
    *("service", "recommending", "test_against_simpy.py", "test_defaults.py", "test_engine_choice.py"),
    *("test_exact_values.py", "test_extremes.py", "test_new_rule.py", "test_properties.py"),
    *("test_event_engine.py", "test_real_against_simpy.py", "test_real_properties.py", "test_runs.py"),
    *("test_search.py", "test_on_paper.py", "test_changes.py", "test_workbook.py"),
    *("test_cards_and_charts.py", "test_lockstep.py", "test_first_use.py", "test_library_inputs.py"),
    *(
        "test_local_search.py",
        "test_staffing_search.py",
        "test_crews.py",
        "test_strain.py",
        "test_restrictions.py",
        "test_losses.py",
        "test_estimates.py",
        "test_live_floors.py",
        "test_overtaking.py",
    ),
)


def pytest_configure():
    """Each full collection walks thousands of collected tests."""
    gc.set_threshold(20_000)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="the first cases of each test that is not slow")


def pytest_make_parametrize_id(val, argname):
    """Packed files hold their time of packing, and each process must give a test the same name."""
    return argname if isinstance(val, bytes) else None


def pytest_ignore_collect(collection_path, config):
    return (config.getoption("--quick") and collection_path.name in SLOW) or None


def pytest_collection_modifyitems(config, items):
    # The long files first, so that none is left to run alone at the end.
    items.sort(key=lambda item: (item.path.name != "test_first_use.py", "service" not in item.path.parts))
    if not config.getoption("--quick"):
        return
    seen, kept, dropped = Counter(), [], []
    for item in items:
        seen[test := item.nodeid.partition("[")[0]] += 1
        (kept if seen[test] <= CASES_OF_EACH_TEST else dropped).append(item)
    config.hook.pytest_deselected(items=dropped)
    items[:] = kept
