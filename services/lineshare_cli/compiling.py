"""The command that compiles ahead of use, and the notice that others give when they have to compile."""

import gc
import logging
import multiprocessing
import sys

import click

from lineshare.kinds import KINDS
from lineshare.model.monitor import COMPILING_LOG
from lineshare_cli.failures import Exit, Failure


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
    # Compiling makes many objects and little garbage.
    gc.set_threshold(100_000)
    # The simulators take as long as the searches, so they get a process of their own.
    simulators = multiprocessing.get_context("fork").Process(target=compile_every_engine, daemon=True)
    simulators.start()
    KINDS["solve"].warm_up(quick_only=False)
    simulators.join()
    if simulators.exitcode:
        raise Failure(Exit.FAILED, "The simulators could not be compiled.")
    for kind in KINDS.values():
        kind.warm_up(quick_only=False)
    click.echo("Everything is compiled for this kind of processor.", err=True)
