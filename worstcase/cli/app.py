"""Assembles the subcommands and turns errors into exit statuses."""

import atexit
import gc
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from worstcase import __version__
from worstcase.cli.output import BAD_INPUT, CHECK_FAILED, INTERRUPTED, note
from worstcase.errors import InputError, WorstcaseError

COMMANDS = (
    "solve",
    "evaluate",
    "mean",
    "verify",
    "compare",
    "info",
    "export",
    "design",
    "sample",
    "realize",
    "region",
    "optimize",
    "check",
    "compile",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"worstcase {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """The exact worst-case error of a gradient code, with proof."""


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    # Plain help, because Rich's takes longer to import than the rest of --help takes to run.
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in names:
        app.command(name)(import_module(f"worstcase.cli.{name}").command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Always ends in ``SystemExit``."""
    arguments = sys.argv[1:] if arguments is None else arguments
    names = (arguments[0],) if arguments and arguments[0] in COMMANDS else COMMANDS
    gc.set_threshold(50_000)  # collecting while the libraries load takes a tenth of a small solve
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            build_app(names)(arguments, prog_name="worstcase")
    except InputError as error:
        note(f"error: {error}")
        sys.exit(BAD_INPUT)
    except WorstcaseError as error:
        note(f"error: {error}")
        sys.exit(CHECK_FAILED)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        atexit.register(gc.freeze)  # a last collection of Numba's objects would delay the exit
