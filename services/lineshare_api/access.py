"""Who is calling, and whether they may."""

import ipaddress
import re

from flask import g, request

from lineshare_api.problems import Problem
from lineshare_api.service import service
from lineshare_jobs.keys import Admission

OPEN_PLANT = "local"
_READING = ("GET", "HEAD", "OPTIONS")
_STORE_NOTHING = ("lines", "checks", "logs")
_FOR_STATIONS = ("floor.get_operation", "floor.send_events", "floor.decide", "floor.get_unit")
_HOST_HEADER = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:]+)\]|(?P<name>[^:]+))(?::\d+)?", re.IGNORECASE)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def bearer_token() -> str:
    """The token in the request's Authorization header; empty if there is none."""
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else ""


def unauthorized(detail: str) -> Problem:
    """A 401 that tells how to authenticate."""
    return Problem(401, detail, headers={"WWW-Authenticate": 'Bearer realm="lineshare"'})


def check_access() -> None:
    """Runs before every route; sets the plant for those under /v1."""
    if service().is_open:
        _refuse_proxies()
        _refuse_other_sites()
    if not request.path.startswith("/v1/"):
        return
    admission = _admit(service().settings.requests_per_second)
    g.plant, g.caller = admission.plant, f"key {admission.key_id}" if admission.key_id else "no key"
    # Even a refusal takes its turn, which slows a client that repeats it at once.
    g.ticket = service().ticket_for(admission.plant)
    if not admission.within_rate:
        detail = f"The plant is past its limit of {admission.requests_per_second:,} requests a second."
        raise Problem(429, detail, headers={"Retry-After": "1"})
    if admission.scope == "floor":
        line_id = (request.view_args or {}).get("id")
        if request.endpoint not in _FOR_STATIONS or line_id != admission.line:
            detail = f"This key is only for the stations of the line {admission.line}."
            raise Problem(403, detail, kind="floor-key")
    elif admission.scope and request.method not in _READING and request.blueprint not in _STORE_NOTHING:
        raise Problem(403, "This key may only read.", kind="read-only-key")


def leave(_: BaseException | None) -> None:
    """Runs after every route."""
    if ticket := g.pop("ticket", None):
        ticket.hand_in()


def _admit(default_rate: int) -> Admission:
    if service().is_open:
        return service().keys.admit_plant(OPEN_PLANT, default_rate)
    key = bearer_token()
    if not key:
        raise unauthorized("Send the plant's key in the header Authorization: Bearer KEY.")
    admission = service().keys.admit_key(key, default_rate)
    if admission is None:
        raise unauthorized("The key is unknown, or has been revoked.")
    return admission


def _refuse_proxies() -> None:
    """Without keys, only this host's users may call, and a proxy would let in everyone who reaches it."""
    for name, _ in request.headers:
        if name.lower().startswith("x-forwarded-") or name.lower() in ("forwarded", "via", "x-real-ip"):
            raise Problem(
                403,
                f"Without keys, requests through a proxy are refused, and this one has {name}. See --auth.",
            )


def _refuse_other_sites() -> None:
    """Without keys, any page open in a browser could call the service, directly or by DNS rebinding."""
    host = request.headers.get("Host", "")
    parts = _HOST_HEADER.fullmatch(host)
    if not parts or not _is_loopback(parts["ipv6"] or parts["name"]):
        raise Problem(
            403, "Without keys, the Host header must be localhost or a loopback address. See --auth."
        )
    own_origin = f"http://{host}"
    if request.headers.get("Origin", own_origin).lower() != own_origin.lower():
        raise Problem(403, "Without keys, requests from another site's Origin are refused. See --auth.")
