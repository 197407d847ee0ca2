"""Starts the command. Nothing slow is imported before Ctrl-C is taken care of."""

import io
import signal
import sys

_INTERRUPTED = 130


def start() -> None:
    """Run the `lineshare` command. Ctrl-C ends it without a traceback, wherever it has no use of its own."""
    interrupts = []

    def leave(number: int, frame: object) -> None:
        interrupts.append(number)
        sys.exit(_INTERRUPTED)

    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, leave)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        from lineshare_cli.main import main

        main(prog_name="lineshare")
    except Exception:
        # A module that is interrupted while it loads may raise an error of its own.
        if not interrupts:
            raise
        sys.exit(_INTERRUPTED)


if __name__ == "__main__":
    start()
