"""``worstcase compile``."""

from worstcase.cli.options import Json, Quiet
from worstcase.cli.output import note, show, show_json


def command(quiet: Quiet = False, as_json: Json = False) -> None:
    """Compile every kernel now, for an image or a cluster."""
    from worstcase.warming import compile_kernels

    folder = compile_kernels(None if quiet else lambda name: note(f"compiling {name}"))
    if as_json:
        show_json({"cache": str(folder)})
    else:
        show(f"The kernels are cached in {folder}")
