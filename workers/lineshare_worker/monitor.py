"""The app for Celery's own tools: `celery -A lineshare_worker.monitor events`, or `flower`."""

from lineshare_jobs.delivery import make_celery
from lineshare_jobs.settings import Settings

app = make_celery(Settings.from_environment())
