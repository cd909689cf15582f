"""``worstcase check``"""

from typing import Annotated

import typer

from worstcase.cli.options import Json, Quiet
from worstcase.cli.output import CHECK_FAILED, note, show, show_json
from worstcase.cli.source import Reading, load, with_reading
from worstcase.errors import InputError


@with_reading
def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The certificate.")],
    reading: Reading,
    source: Annotated[
        str | None, typer.Option("--code", metavar="CODE", help="Also require that the proof is about CODE.")
    ] = None,
    processes: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Default: one for each core, up to 8.")
    ] = None,
    quiet: Quiet = False,
    as_json: Json = False,
) -> None:
    """Verify what --proof wrote, in exact arithmetic."""
    from worstcase.proofs import Refused, check
    from worstcase.proofs.report import progress_lines

    if source is None and reading != Reading():
        raise InputError("the flags that say how to read a code need --code")
    digest = None if source is None else _digest(source, reading)
    try:
        report = check(file, processes=processes, progress=None if quiet else progress_lines(note))
        if digest is not None and digest != report.digest:
            raise Refused(f"the certificate is valid, but it is not about the matrix of {source}")
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror or error}") from error
    except Refused as flaw:
        note(f"refused: {flaw}")
        if as_json:
            show_json({"valid": False, "reason": str(flaw)})
        raise typer.Exit(CHECK_FAILED) from None
    if as_json:
        show_json(report.to_json())
    else:
        show(repr(report))


def _digest(source: str, reading: Reading) -> str:
    from worstcase.solver.certify import matrix_digest

    return matrix_digest(load(source, reading))
