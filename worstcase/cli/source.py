"""The CODE argument and the flags that say how to read it, shared by every command that takes one.

A command declares one parameter, ``reading``, and `with_reading` turns it into all the flags:

    @with_reading
    def command(source: CodeArgument, reading: Reading, as_json: Json = False) -> None:
        code = load(source, reading)
"""

import functools
import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from worstcase.cli.output import note

if TYPE_CHECKING:
    from worstcase.codes import Code

CODE_HELP = "A file, or an expression such as fano, 'pg(3)' or 'fano*frc(4,4,2,2)'."
CodeArgument = Annotated[str, typer.Argument(metavar="CODE", help=CODE_HELP)]
CodeArguments = Annotated[list[str], typer.Argument(metavar="CODE...", help=CODE_HELP)]


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


@dataclass(frozen=True)
class Reading:
    """The reading flags. Each is the keyword of the same name in `worstcase.code`."""

    transpose: Annotated[bool, typer.Option("--transpose", help="The rows of CODE are workers.")] = False
    format: Annotated[
        str | None,
        _option(
            "--format",
            "NAME",
            "What a table holds: matrix, blocks (each row lists the pieces of a worker), block-columns, "
            "compact, digits, triplets or edges.",
        ),
    ] = None
    select: Annotated[
        str | None,
        _option("--select", "WHICH", "One of a file's matrices or graphs: a name, or a number from 0."),
    ] = None
    graph: Annotated[
        str | None, _option("--graph", "KIND", "adjacency (workers are vertices) or incidence (edges).")
    ] = None
    labels: Annotated[
        str | None, _option("--labels", "WHERE", "A table's labels: none, header, rows or both.")
    ] = None
    decimal: Annotated[str | None, _option("--decimal", "MARK", "The decimal mark: point or comma.")] = None
    base: Annotated[int | None, _option("--base", "0|1", "The first point of a block list.")] = None
    points: Annotated[int | None, _option("--points", "K", "The number of points of a block list.")] = None
    skip_columns: Annotated[
        str | None, _option("--skip-columns", "1,2", "Columns of a table that are not data, from 1.")
    ] = None


def with_reading(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading flags, gathered into its parameter ``reading``."""
    flags = inspect.signature(Reading).parameters
    own = [
        parameter for name, parameter in inspect.signature(command).parameters.items() if name != "reading"
    ]
    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (*own, *flags.values())]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        reading = Reading(**{name: arguments.pop(name) for name in flags})
        command(reading=reading, **arguments)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def load(source: str, reading: Reading | None = None, *, quiet: bool = False) -> "Code":
    """Read CODE, and say on standard error how it was read."""
    from worstcase.codes import code

    loaded = code(source, **asdict(reading or Reading()))
    if not quiet:
        note(loaded.describe())
    return loaded
