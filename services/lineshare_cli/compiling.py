"""The command that compiles ahead of use, and the notice that others give when they have to compile."""

import logging
import sys

import click

from lineshare.kinds import KINDS
from lineshare.model.monitor import COMPILING_LOG


def show_compiling() -> None:
    """Print the engine's notices of compiling to standard error, as plain sentences."""
    log = logging.getLogger(COMPILING_LOG)
    log.setLevel(logging.INFO)
    log.handlers, log.propagate = [logging.StreamHandler(sys.stderr)], False


@click.command("compile")
def compile_command() -> None:
    """Compile all solvers and simulators now, so that no job waits for that."""
    from lineshare.simulation.simulate import compile_every_engine

    show_compiling()
    for kind in KINDS.values():
        kind.warm_up(quick_only=False)
    compile_every_engine()
    click.echo("Everything is compiled for this kind of processor.", err=True)
