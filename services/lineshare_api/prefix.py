"""Serving under a path prefix, behind a proxy that may or may not strip it."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.utils import redirect

from lineshare_jobs.settings import PATH_PREFIX


def under_prefix(app: WSGIApplication, configured: str) -> WSGIApplication:
    """The prefix is the one `configured`, or else the proxy's X-Forwarded-Prefix."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        prefix = (configured or environ.get("HTTP_X_FORWARDED_PREFIX", "")).rstrip("/")
        # Anything else could turn a Location into another site's address.
        if prefix and PATH_PREFIX.fullmatch(prefix):
            path = environ["PATH_INFO"]
            if configured and path == prefix:
                # The page's links are relative, so its address must end in a slash.
                return redirect(f"{prefix}/", 308)(environ, start_response)
            environ["SCRIPT_NAME"] = prefix
            if configured and path.startswith(f"{prefix}/"):
                environ["PATH_INFO"] = path.removeprefix(prefix)
        return app(environ, start_response)

    return serve
