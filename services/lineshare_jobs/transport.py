"""Celery's Redis transport, on lineshare's connections and fitted to outages."""

from typing import Any

from kombu.transport import redis, virtual

from lineshare_jobs.address import Address


class _QoS(redis.QoS):
    """Frees a message's place even if Redis is away.

    Kombu would keep it taken, and a worker without a free place never polls, so it never reconnects.
    """

    def ack(self, delivery_tag: str) -> None:
        try:
            super().ack(delivery_tag)  # type: ignore[no-untyped-call]
        finally:
            virtual.QoS.ack(self, delivery_tag)

    def reject(self, delivery_tag: str, requeue: bool = False) -> None:
        try:
            super().reject(delivery_tag, requeue)  # type: ignore[no-untyped-call]
        finally:
            virtual.QoS.ack(self, delivery_tag)


class _Channel(redis.Channel):
    QoS = _QoS
    from_transport_options = (*redis.Channel.from_transport_options, "redis_url")  # type: ignore[assignment]
    redis_url = ""
    keyprefix_fanout: str

    def _get_pool(self, asynchronous: bool = False) -> Any:
        address = Address.parse(self.redis_url)
        self.keyprefix_fanout = self.keyprefix_fanout.format(db=address.database)
        return address.pool(on_disconnect=self._tell_event_loop if asynchronous else None)

    def _tell_event_loop(self, connection: Any) -> None:
        if self._registered:
            self._on_connection_disconnect(connection)  # type: ignore[no-untyped-call]


class Transport(redis.Transport):
    """Takes Redis's address from the transport option `redis_url`."""

    Channel = _Channel

    @property
    def default_connection_params(self) -> dict[str, Any]:
        """None, or kombu would warn that it falls back on localhost."""
        return {}
