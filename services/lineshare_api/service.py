"""What the routes of one API process share."""

import threading
import time
from contextlib import suppress

from flask import current_app, g

from lineshare_api.door import Queue, Ticket
from lineshare_api.helpers import Helpers
from lineshare_api.waiting import WaitingRoom
from lineshare_jobs.connection import Connection, StoreUnavailable
from lineshare_jobs.delivery import Delivery, make_celery
from lineshare_jobs.floors import FloorStore
from lineshare_jobs.keys import KeyStore
from lineshare_jobs.lines import LineStore
from lineshare_jobs.plants import PlantStore
from lineshare_jobs.settings import Settings
from lineshare_jobs.store import JobStore


class Service:
    """The settings, the stores and the waiting clients of one API process."""

    def __init__(self, settings: Settings, *, is_open: bool = False, needs_worker: bool = False) -> None:
        """With `is_open` no key is needed. With `needs_worker` the service is not ready without one."""
        self.settings = settings
        self.is_open = is_open
        self.needs_worker = needs_worker
        self.connection = Connection.of(settings)
        self.jobs = JobStore(self.connection)
        self.lines = LineStore(self.connection, int(settings.max_stored_bytes))
        self.floors = FloorStore(self.lines)
        self.keys = KeyStore(self.connection)
        self.delivery = Delivery(make_celery(settings))
        self.waiting_room = WaitingRoom(self.jobs, lambda: ticket().standing_aside())
        self.helpers = Helpers()
        self._queues: dict[str, Queue] = {}

    def start(self) -> None:
        """Start the threads of one API process."""
        self.waiting_room.start()
        threading.Thread(target=self._publish_limits, name="limits", daemon=True).start()

    def _publish_limits(self) -> None:
        while True:
            with suppress(StoreUnavailable):
                return PlantStore(self.connection, actor="the API's settings").publish_defaults(self.settings)
            time.sleep(1)

    def ticket_for(self, plant: str) -> Ticket:
        """Returns when it is the request's turn."""
        return Ticket(self._queues.get(plant) or self._queues.setdefault(plant, Queue()))


def service() -> Service:
    """That of the running application."""
    current: Service = current_app.extensions["lineshare"]
    return current


def plant() -> str:
    """The plant that is calling a /v1 route."""
    name: str = g.plant
    return name


def ticket() -> Ticket:
    """That of a request to a /v1 route."""
    own: Ticket = g.ticket
    return own
