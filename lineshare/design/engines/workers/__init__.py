"""A fast engine for times that depend on the worker, in a free order: a beam search, compiled with numba.

It picks a worker and a load for one station after another. A partial plan is judged by what the tasks that
are left would take the quickest of the workers who are left. It knows no costs, and proves nothing.
Where the tasks form one chain, `chain` is exact.
"""

from lineshare.design.scope import Scope
from lineshare.model.features import HELPER_TIMES, SIMPLE_LINE, WORKERS

# Declared here, so that asking for it does not load numba.
SCOPE = Scope(
    "worker_search",
    handles=SIMPLE_LINE.union(
        WORKERS, HELPER_TIMES, {"min_share", "closed_stations", "line.tasks.allowed_stations"}
    )
    - {"layout=keep"},
)
