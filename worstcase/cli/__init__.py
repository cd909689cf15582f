"""The ``worstcase`` command. Each module here holds one subcommand, a function named ``command``."""

from worstcase.cli.app import main

__all__ = ["main"]
