"""What a woken worker does: claim a job, call the engine, store the result."""

import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from lineshare.kinds import KINDS
from lineshare.model.errors import Cancelled, InvalidInput
from lineshare_jobs.connection import StoreUnavailable
from lineshare_jobs.delivery import Delivery
from lineshare_jobs.figures import RUN_SECONDS, THROUGHPUT_GAIN, WAIT_SECONDS
from lineshare_jobs.logs import facts
from lineshare_jobs.records import Claim, compact_json, headline_json
from lineshare_jobs.work import Conclusion, WorkQueue, job_error
from lineshare_worker.lease import RENEW_SECONDS, Lease, LeaseKeeper
from lineshare_worker.shutdown import Shutdown

_HANDED_BACK = {
    "shutdown": "Job handed back: the worker is shutting down",
    "made_way": "Job handed back: another plant needs its process",
}

log = logging.getLogger(__name__)


class Runner:
    """Runs jobs in one pool process."""

    def __init__(self, queue: WorkQueue, delivery: Delivery, threads: int, shutdown: Shutdown) -> None:
        self._queue = queue
        self._delivery = delivery
        self._threads = threads
        self._shutdown = shutdown
        self._leases = LeaseKeeper(queue, shutdown.is_due)

    def run_job(self, lane: str, on_claim: Callable[[Claim], None]) -> str | None:
        """Run the job whose turn it is in the lane, and return its id; None if there was none to run."""
        if self._shutdown.has_begun():
            return None
        try:
            claim = self._queue.claim(lane)
        except StoreUnavailable as error:
            log.warning("No job could be claimed: %s", error)
            return None
        if claim is None:
            log.debug("No job to claim", extra=facts(lane=lane))
            return None
        with self._leases.holding(claim, self._threads) as lease:
            on_claim(claim)
            self._run(lease)
        return claim.job_id

    def _run(self, lease: Lease) -> None:
        claim, started = lease.claim, time.monotonic()
        log.info("Job started", extra=_about(claim))
        figures = WAIT_SECONDS.observation(claim.lane, claim.waited_seconds)
        conclusion = _execute(lease, figures)
        lease.engine_is_running = False
        seconds, reason = time.monotonic() - started, lease.stop_reason
        if reason and reason in _HANDED_BACK:
            self._hand_back(claim, reason)
        elif self._store(claim, conclusion, figures | RUN_SECONDS.observation(claim.kind, seconds)):
            log.info("Job ended", extra=_about(claim, status=conclusion.status, seconds=round(seconds, 4)))
        else:
            log.info("Job let go: it was erased, or is no longer this worker's", extra=_about(claim))

    def _store(self, claim: Claim, conclusion: Conclusion, figures: dict[str, float]) -> bool:
        warned = False
        while True:
            try:
                return self._queue.finish(claim, conclusion, figures)
            except StoreUnavailable as error:
                if self._shutdown.is_due():
                    return False
                if not warned:
                    log.warning("The result waits for Redis: %s", error, extra=_about(claim))
                    warned = True
                time.sleep(RENEW_SECONDS)

    def _hand_back(self, claim: Claim, reason: str) -> None:
        # If Redis is away, the lease runs out and the housekeeper does the same.
        with suppress(StoreUnavailable):
            self._queue.release(claim, reason)
            self._delivery.wake(claim.lane)
            log.info(_HANDED_BACK[reason], extra=_about(claim))


def _execute(lease: Lease, figures: dict[str, float]) -> Conclusion:
    """Never raises: an exception that reached Celery could end the whole worker."""
    claim = lease.claim
    try:
        kind, request = KINDS[claim.kind], json.loads(claim.request_json)
        result = kind.dump(kind.run(kind.load(request, claim.attachment), lease))
        status = "cancelled" if lease.should_stop() else "succeeded"
        result_json = compact_json(result, allow_nan=False)
        if status == "succeeded" and (gain := kind.throughput_gain(result)) is not None:
            figures.update(THROUGHPUT_GAIN.observation(claim.plant, gain))
        return Conclusion(status, result_json, headline_json=headline_json(kind.name, request, result))
    except Cancelled:
        return Conclusion("cancelled")
    except InvalidInput as error:
        return _failed("invalid-input", "The request cannot be carried out", str(error))
    except MemoryError:
        log.error("Job ran out of memory", extra=_about(claim))
        return _failed("out-of-memory", "Out of memory", "The job needs more memory than a worker has.")
    except Exception:
        log.exception("Job met a fault in lineshare", extra=_about(claim))
        return _failed(
            "internal-error", "Internal error", "The worker's log has the details, under the job's id."
        )


def _failed(name: str, title: str, detail: str) -> Conclusion:
    return Conclusion("failed", error_json=job_error(name, title, detail))


def _about(claim: Claim, **more: Any) -> dict[str, Any]:
    return facts(
        job_id=claim.job_id,
        plant=claim.plant,
        request_id=claim.request_id,
        kind=claim.kind,
        lane=claim.lane,
        attempt=claim.attempt,
        **more,
    )
