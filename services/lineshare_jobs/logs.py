"""Logs as one JSON object a line."""

import json
import logging
import sys
from typing import Any

from lineshare_jobs.records import timestamp

# Their messages at INFO repeat ours, for every job.
_CHATTY_LOGGERS = ("celery", "kombu", "gunicorn.error", "numba", "redis", "urllib3")


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": timestamp(int(record.created * 1000)),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


def configure_logging(level: str) -> None:
    """Send all logs, the libraries' too, to standard error as JSON."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_JsonFormatter())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _CHATTY_LOGGERS:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))


def facts(**values: Any) -> dict[str, Any]:
    """For a log call's `extra`: these become fields of the line."""
    return {"facts": {name: value for name, value in values.items() if value is not None}}
