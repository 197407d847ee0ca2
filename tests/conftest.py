"""`--quick`, which `make test-quick` uses."""

from collections import Counter

CASES_OF_EACH_TEST = 2
# These start servers, or spend their time in long searches and simulations.
SLOW_FOLDERS = ("service", "recommending")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="the first cases of each test that is not slow")


def pytest_ignore_collect(collection_path, config):
    return (config.getoption("--quick") and collection_path.name in SLOW_FOLDERS) or None


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--quick"):
        return
    seen, kept, dropped = Counter(), [], []
    for item in items:
        seen[test := item.nodeid.partition("[")[0]] += 1
        is_kept = seen[test] <= CASES_OF_EACH_TEST and not item.get_closest_marker("slow")
        (kept if is_kept else dropped).append(item)
    config.hook.pytest_deselected(items=dropped)
    items[:] = kept
