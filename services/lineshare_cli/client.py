"""The command line's calls to a service."""

import json
import time
import uuid
from typing import Any

import urllib3

from lineshare.model.errors import Fault, InvalidInput
from lineshare_cli.failures import Exit, Failure

# Every call is safe to repeat, a submit thanks to its idempotency key.
_RETRIES = urllib3.Retry(
    total=8,
    allowed_methods=None,
    status_forcelist=(502, 503),
    backoff_factor=0.2,
    raise_on_status=False,
    respect_retry_after_header=False,
)
_TRIES_AT_A_LIMIT = 8
# A limit that asks for a longer wait, such as the storage quota, needs the user to act.
_LONGEST_WAIT_AT_A_LIMIT = 5
_WAIT = {"Prefer": "wait=1"}


class Client:
    """Calls to one service, repeated through brief failures."""

    def __init__(self, url: str, key: str | None = None) -> None:
        self._url = url.rstrip("/")
        self._headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
        self._pool = urllib3.PoolManager(timeout=urllib3.Timeout(connect=5, read=90))

    def submit(self, kind: str, document: dict[str, Any]) -> dict[str, Any]:
        """Submit a job, and wait a moment for it."""
        headers = {**_WAIT, "Content-Type": "application/json", "Idempotency-Key": uuid.uuid4().hex}
        body: str | bytes
        if isinstance(document.get("log"), bytes):
            parts = {
                name: own if isinstance(own, str | bytes) else json.dumps(own)
                for name, own in document.items()
            }
            body, headers["Content-Type"] = urllib3.encode_multipart_formdata(
                parts | {"log": ("log", parts["log"])}
            )
        else:
            body = json.dumps(document)
        # A wrong address should fail at once; a job under way is worth waiting out a restart for.
        return self._call("POST", f"/v1/jobs/{kind}", headers, body, _RETRIES.new(connect=1))

    def follow(self, job_id: str) -> dict[str, Any]:
        """The job, once it has ended or a moment has passed."""
        return self._call("GET", f"/v1/jobs/{job_id}", _WAIT)

    def cancel(self, job_id: str) -> dict[str, Any]:
        """Ask the job to stop, and return it."""
        return self._call("POST", f"/v1/jobs/{job_id}/cancel", {})

    def on_line(self, method: str, path: str, document: Any = None) -> dict[str, Any]:
        """Call a route under `/v1/lines`. The answer to a DELETE is empty."""
        body, retries = document and json.dumps(document), _RETRIES.new(connect=4)
        return self._call(method, f"/v1/lines{path}", {"Content-Type": "application/json"}, body, retries)

    def is_ready(self, *lanes: str) -> bool:
        """Whether `/readyz` says so, and these lanes have a worker. With a full Redis none is waited for."""
        try:
            response = self._pool.request("GET", f"{self._url}/readyz", retries=False, timeout=1)
        except urllib3.exceptions.HTTPError:
            return False
        state = response.json() if response.status == 200 else None
        return state is not None and (
            all(state["workers"][lane] for lane in lanes) or not state["accepts_jobs"]
        )

    def _call(
        self,
        method: str,
        path: str,
        headers: dict[str, str],
        body: str | bytes | None = None,
        retries: Any = _RETRIES,
    ) -> dict[str, Any]:
        try:
            for _ in range(_TRIES_AT_A_LIMIT):
                response = self._pool.request(
                    method,
                    self._url + path,
                    headers=self._headers | headers,
                    body=body,
                    retries=retries,
                    redirect=False,
                )
                if (
                    response.status != 429
                    or (wait := _RETRIES.get_retry_after(response) or 1) > _LONGEST_WAIT_AT_A_LIMIT
                ):
                    break
                time.sleep(wait)
        except urllib3.exceptions.HTTPError as error:
            reason = getattr(error, "reason", error)
            raise Failure(
                Exit.NO_SERVICE, f"The service at {self._url} cannot be reached.", [reason]
            ) from None
        except ValueError:
            raise Failure(Exit.BAD_INPUT, "The key holds characters that no key has.") from None
        try:
            answer = {} if response.status == 204 else dict(response.json())
            if response.status < 300 and ("id" in answer or path.startswith("/v1/lines")):
                return answer
            detail = answer["detail"]
        except (ValueError, TypeError, KeyError):
            raise Failure(
                Exit.NO_SERVICE, f"{self._url} is no lineshare service: HTTP {response.status}."
            ) from None
        if response.status in (400, 413, 422):
            faults = [Fault(e["pointer"], e["detail"], e.get("code", "")) for e in answer.get("errors", ())]
            raise InvalidInput(faults or detail)
        hint = ["Give the key with --key or LINESHARE_KEY."] if response.status == 401 else []
        raise Failure(Exit.NO_SERVICE, f"The service answered {response.status}: {detail}", hint)
