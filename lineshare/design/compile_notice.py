"""Says in the log when numba really compiles, which takes seconds. Loading from its cache says nothing."""

import logging
from functools import cache
from typing import Any

from numba.core import event

from lineshare.model.monitor import COMPILING_LOG

# The first that a kernel's module starts with.
_SUBJECTS = {
    "lineshare.simulation.engines.events": "the simulator for operators, stops and moving workers",
    "lineshare.simulation": "the simulator",
    "lineshare.design.engines.workers": "the search for workers' own times",
    "lineshare.design.engines.local_search": "the local search",
    "lineshare.design": "the search for a balance",
}


class _Listener(event.Listener):
    def on_start(self, event: Any) -> None:
        module = event.data["dispatcher"].py_func.__module__ or ""
        if subject := next((words for start, words in _SUBJECTS.items() if module.startswith(start)), None):
            _say(subject)

    def on_end(self, event: Any) -> None:
        pass


@cache
def _say(subject: str) -> None:
    logging.getLogger(COMPILING_LOG).info(
        "Compiling %s. That takes some seconds, once for each part that a job needs.", subject
    )


@cache
def announce_compiling() -> None:
    """From now on. A second call does nothing."""
    event.register("numba:compile", _Listener())
