"""The processes that `up` and `worker` supervise: how each is started, and what it runs."""

import signal
import sys

from lineshare_cli.compiling import show_compiling
from lineshare_cli.supervisor import Part
from lineshare_jobs.health import HOUSEKEEPER
from lineshare_jobs.logs import configure_logging
from lineshare_jobs.records import LANES
from lineshare_jobs.settings import Settings

# Without -P, a folder named lineshare in the working directory would be imported instead of the package.
_RUN_PART = (sys.executable, "-P", "-m", "lineshare_cli.parts")
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}


def api_part(settings: Settings, listener_fd: int, *, is_open: bool) -> Part:
    """The API, serving on a socket that the supervisor holds."""
    command = (*_RUN_PART, "api", str(listener_fd), "open" if is_open else "keys")
    return Part("api", command, settings.as_environment(), inherited_fds=[listener_fd])


def worker_parts(settings: Settings) -> dict[str, Part]:
    """By their roles."""
    lanes = {
        lane: Part(
            f"worker-{lane}",
            (*_RUN_PART, "worker", lane),
            settings.as_environment() | _ONE_THREAD,
            stop_seconds=settings.drain_seconds + 5,
            # Redis may be going down too, and a gentle stop would wait for it. Leases cover the jobs.
            orphan_signal=signal.SIGKILL,
        )
        for lane in LANES
    }
    housekeeper = Part(HOUSEKEEPER, (*_RUN_PART, HOUSEKEEPER), settings.as_environment(), stop_seconds=3)
    return {**lanes, HOUSEKEEPER: housekeeper}


def _run(arguments: list[str]) -> None:
    settings = Settings.from_environment()
    configure_logging(settings.log_level)
    match arguments:
        case ["api", listener_fd, mode]:
            from lineshare_api.server import serve

            serve(settings, int(listener_fd), is_open=mode == "open", needs_worker=True)
        case ["worker", lane]:
            from lineshare_worker.lane import run_lane

            if sys.stderr.isatty():
                show_compiling()
            run_lane(settings, lane)
        case ["housekeeper"]:
            from lineshare_worker.housekeeper import Housekeeper

            Housekeeper(settings).run()


if __name__ == "__main__":
    _run(sys.argv[1:])
