"""The command line. Commands import the rest of the package only when they run."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from types import FrameType
from typing import NoReturn

import click

from gpufractal.cli.analyze import analyze
from gpufractal.cli.animate import animate
from gpufractal.cli.benchmark import benchmark
from gpufractal.cli.breed import cross, mutate
from gpufractal.cli.console import print_any_text
from gpufractal.cli.info import info
from gpufractal.cli.listing import list_command
from gpufractal.cli.render import render
from gpufractal.cli.selftest import selftest
from gpufractal.cli.show import show
from gpufractal.cli.usage import usage_message
from gpufractal.cli.view import view
from gpufractal.errors import FractalError, FractalWarning, InputError
from gpufractal.version import __version__

_INTERRUPTED, _TERMINATED = 130, 143
_SECONDS_TO_EXIT = 0.3


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="gpufractal")
def gpufractal() -> None:
    """Draw fractals with the graphics card, or without one.

    \b
    gpufractal list
    gpufractal render mandelbrot -o m.png --size 1920x1080
    gpufractal render newton-cubic --formula "z^5 - 3z + 1" -o basins.png
    """


for _command in (
    render,
    animate,
    view,
    mutate,
    cross,
    list_command,
    show,
    analyze,
    info,
    selftest,
    benchmark,
):
    gpufractal.add_command(_command)


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if not (sys.argv[1:] if arguments is None else arguments):
        arguments = ["--help"]
    with warnings.catch_warnings():
        warnings.simplefilter("always", FractalWarning)
        warnings.showwarning = lambda message, *_, **__: click.echo(f"warning: {message}", err=True)
        try:
            status = gpufractal.main(arguments, "gpufractal", standalone_mode=False)
        except click.ClickException as error:
            return _fail(usage_message(error), 2)
        except (click.Abort, KeyboardInterrupt):
            return _fail("interrupted", _INTERRUPTED)
        except InputError as error:
            return _fail(error, 2)
        except (FractalError, OSError) as error:
            return _fail(error, 1)
        except MemoryError:
            return _fail("out of memory; make image.size smaller", 1)
    return status or 0


def _fail(message: object, status: int) -> int:
    click.echo(f"error: {message}", err=True)
    return status


def _terminate(number: int, frame: FrameType | None) -> NoReturn:
    sys.exit(_TERMINATED)  # unwinding removes a half-written file


def _hurry_exit(status: int) -> None:
    """The files are in order by now, but an exit waits for the driver, which may be compiling."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    timer = threading.Timer(_SECONDS_TO_EXIT, os._exit, [status])
    timer.daemon = True
    timer.start()


def main() -> NoReturn:
    # Our matrices are tiny, and starting the library's threads costs more than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, _terminate)
    print_any_text()
    try:
        status = run()
    except SystemExit as stop:
        if stop.code == _TERMINATED:
            _hurry_exit(_TERMINATED)
        raise
    if status == _INTERRUPTED:
        _hurry_exit(status)
    if status:
        # Output that a full disk refused would be tried again at exit, and change the status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(status)
