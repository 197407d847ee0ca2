"""One turn of a worker: claim a job, call the engine, store the result."""

import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lineshare.kinds import KINDS
from lineshare.model.errors import Cancelled, InvalidInput
from lineshare_jobs.connection import StoreUnavailable
from lineshare_jobs.delivery import Delivery
from lineshare_jobs.figures import RUN_SECONDS, THROUGHPUT_GAIN, WAIT_SECONDS
from lineshare_jobs.logs import facts
from lineshare_jobs.records import Claim
from lineshare_jobs.work import Outcome, WorkQueue, job_error
from lineshare_worker.lease import RENEW_SECONDS, LeaseKeeper

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Runner:
    queue: WorkQueue
    delivery: Delivery
    threads: int
    must_leave: Callable[[], bool]
    """Whether the worker is shutting down, and its jobs have had their time to end."""

    def run_next_job(self, lane: str) -> None:
        try:
            claim = self.queue.claim(lane)
        except StoreUnavailable as error:
            log.warning("No job could be claimed: %s", error)
            return
        if claim is None:
            log.debug("No job to claim", extra=facts(lane=lane))
            return
        log.info("Job started", extra=_about(claim))
        started = time.monotonic()
        with LeaseKeeper(self.queue, claim, self.threads, self.must_leave) as lease:
            figures = WAIT_SECONDS.observation(lane, claim.waited_seconds)
            outcome = _execute(claim, lease, figures)
            lease.engine_is_running = False
            if lease.stop_reason == "shutdown":
                self._hand_back(claim)
                return
            seconds = time.monotonic() - started
            stored = self._store(claim, outcome, figures | RUN_SECONDS.observation(claim.kind, seconds))
        if stored:
            log.info("Job ended", extra=_about(claim, status=outcome.status, seconds=round(seconds, 4)))
        else:
            log.info("Job let go: it was erased, or is no longer this worker's", extra=_about(claim))

    def _store(self, claim: Claim, outcome: Outcome, figures: dict[str, float]) -> bool:
        warned = False
        while True:
            try:
                return self.queue.finish(claim, outcome, figures)
            except StoreUnavailable as error:
                if self.must_leave():
                    return False
                if not warned:
                    log.warning("The result waits for Redis: %s", error, extra=_about(claim))
                    warned = True
                time.sleep(RENEW_SECONDS)

    def _hand_back(self, claim: Claim) -> None:
        # If Redis is away, the lease runs out and the housekeeper does the same.
        with suppress(StoreUnavailable):
            self.queue.release(claim)
            self.delivery.wake(claim.lane)
            log.info("Job handed back: the worker is shutting down", extra=_about(claim))


def _execute(claim: Claim, lease: LeaseKeeper, figures: dict[str, float]) -> Outcome:
    """Never raises: an exception that reached Celery could end the whole worker."""
    try:
        kind = KINDS[claim.kind]
        result = kind.dump(kind.run(kind.load(json.loads(claim.request_json)), lease))
        status = "cancelled" if lease.should_stop() else "succeeded"
        result_json = json.dumps(result, allow_nan=False, separators=(",", ":"))
        if status == "succeeded" and (gain := kind.throughput_gain(result)) is not None:
            figures.update(THROUGHPUT_GAIN.observation(claim.plant, gain))
        return Outcome(status, result_json)
    except Cancelled:
        return Outcome("cancelled")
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


def _failed(name: str, title: str, detail: str) -> Outcome:
    return Outcome("failed", error_json=job_error(name, title, detail))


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
